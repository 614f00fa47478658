"@extends": core/^1.0.0
region: eu
name: Shop & Go
helpUrl: https://help.${{ domain }}/?app=${{ name | url }}
features:
  offlineMaps: true
  payByInvoice:
    "@when": # The first case whose tests all pass gives the value.
      - { if: { country: [DE, AT], plan: pro }, then: true }
    "@else": false

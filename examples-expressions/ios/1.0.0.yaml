"@extends": core/^1.0.0
region: eu
name: Shop & Go
helpUrl: https://help.${{ domain }}/?app=${{ name | url }}

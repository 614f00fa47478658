"@extends": core/^1.0.0
api:
  timeoutMs: 12000 # Slower networks are more common here.
features:
  offlineMaps: true
minimumSdk: 26
launcherLabel:
  "@extends": core/1.0.0#/app/name # A part: just this one value.
languages:
  - "@extends": ... # A spread: the inherited items, and then one more.
  - hi

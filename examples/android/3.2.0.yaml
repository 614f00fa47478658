"@extends": core/^1.0.0
api:
  timeoutMs: 12000 # Slower networks are more common here.
features:
  offlineMaps: true
minimumSdk: 26

# A part comes filled, so this region does not flow into it.
region: ap
backend:
  "@extends": core/^1.0.0#/api

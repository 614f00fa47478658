# An overlay: laid over every version of core in staging, and inherited from there.
api:
  baseUrl: https://api.staging.example.com

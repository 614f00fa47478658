app:
  statusUrl: https://status.example.com

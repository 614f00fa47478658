domain: staging.example.com

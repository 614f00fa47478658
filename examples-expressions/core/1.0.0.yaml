region: us
domain: example.com
api:
  url: https://${{ region }}.api.${{ domain }}
  timeoutMs: 8000
upload:
  url: ${{ api.url }}/files
  timeoutMs: ${{ api.timeoutMs }} # the number 8000

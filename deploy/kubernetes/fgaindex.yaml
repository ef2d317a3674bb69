# ../fgaindex.yaml explains these keys, and has a listing.
api-url: http://openfga:8080
store-id: 01ARZ3NDEKTSV4RRFFQ69G5FAV # replace with your store's
log-format: json

# Each program has its own secret mounted here. If OpenFGA needs a key, add api-token to both secrets.
database-url-file: /run/secrets/fgaindex/database-url
# api-token-file: /run/secrets/fgaindex/api-token

indexer:
  listen: 0.0.0.0:9480
  index:
    - document#can_view
  # sort-key: [document=public.documents.created_at]
  # nats-url: nats://nats:4222

queryapi:
  listen: 0.0.0.0:9481
  api-keys-file: /run/secrets/fgaindex/api-keys

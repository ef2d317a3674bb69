#!/bin/sh
# Usage: seed.sh OPENFGA_URL CONFIG_FILE
# Creates the example's store, and writes the sample config with that store's id.
# A second run keeps the store and whatever has been written to it since.
set -eu
api=$1 config=$2 here=$(dirname "$0")

post() {
	curl --silent --show-error --fail-with-body --header 'Content-Type: application/json' --data "$2" "$api$1"
}

if [ -f "$config" ]; then
	store=$(sed -n 's/^store-id: //p' "$config")
else
	created=$(post /stores '{"name": "drive"}')
	store=$(echo "$created" | sed 's/.*"id": *"\([^"]*\)".*/\1/')
	post "/stores/$store/authorization-models" "@$here/model.json"
	post "/stores/$store/write" "@$here/tuples.json"
fi

{ echo "store-id: $store" && cat "$here/../fgaindex.yaml"; } >"$config.new"
mv "$config.new" "$config"
printf '\nFGA_STORE_ID=%s\n' "$store"

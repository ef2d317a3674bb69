import json
import os
import urllib.request


def write_owner(user, id):
    key = {"object": f"document:{id}", "relation": "owner", "user": f"user:{user}"}
    url = f"{os.environ['FGA_API_URL']}/stores/{os.environ['FGA_STORE_ID']}/write"
    urllib.request.urlopen(url, json.dumps({"writes": {"tuple_keys": [key]}}).encode())

// An OpenID provider. It signs anne in as a browser would, prints the tokens that it issued, and keeps serving its keys.
import { createHash } from "node:crypto";
import Provider from "oidc-provider";

const issuer = process.argv[2];
const callback = `${issuer}/callback`;
const tokens = {};

// The API's audience is also the client's id, so all three kinds of token name it.
const provider = new Provider(issuer, {
  clients: [{ client_id: "drive", token_endpoint_auth_method: "none", redirect_uris: [callback], backchannel_logout_uri: "https://app.example/logout" }],
  features: {
    backchannelLogout: { enabled: true },
    resourceIndicators: {
      defaultResource: () => "urn:drive",
      useGrantedResource: () => true,
      getResourceServerInfo: () => ({ scope: "documents", audience: "drive", accessTokenFormat: "jwt" }),
    },
  },
  fetch: async (_, { body }) => { // stands in for the application that is told of a logout
    tokens.logout = new URLSearchParams(body).get("logout_token");
    return new Response(null, { status: 204 });
  },
});
const { hostname, port } = new URL(issuer);
await new Promise((listening) => provider.listen(port, hostname, listening));

const cookies = new Map();

// Follows redirects up to a page or the callback, and gives its URL.
async function visit(url, form) {
  const response = await fetch(url, {
    method: form ? "POST" : "GET", body: form && new URLSearchParams(form), redirect: "manual",
    headers: { cookie: [...cookies.values()].join("; ") },
  });
  for (const cookie of response.headers.getSetCookie()) {
    cookies.set(cookie.split("=")[0], cookie.split(";")[0]);
  }
  if (!response.headers.has("location")) return url;
  const next = new URL(response.headers.get("location"), issuer).href;
  return next.startsWith(callback) ? next : visit(next);
}

const client = { client_id: "drive", redirect_uri: callback };
const verifier = "v".repeat(43);
let url = await visit(`${issuer}/auth?` + new URLSearchParams({
  ...client, response_type: "code", scope: "openid documents", nonce: "n",
  code_challenge_method: "S256", code_challenge: createHash("sha256").update(verifier).digest("base64url"),
}));
url = await visit(url, { prompt: "login", login: "anne", password: "any" });
url = await visit(url, { prompt: "consent" });
const granted = await (await fetch(`${issuer}/token`, {
  method: "POST",
  body: new URLSearchParams({ ...client, grant_type: "authorization_code", code: new URL(url).searchParams.get("code"), code_verifier: verifier }),
})).json();
await (await provider.Client.find("drive")).backchannelLogout("anne", "session");
console.log("tokens " + JSON.stringify({ ...tokens, access: granted.access_token, id: granted.id_token }));

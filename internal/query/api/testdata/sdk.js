// Knows nothing of fgaindex. Prints what it saw after a grant, and after the revocation.
import { OpenFgaClient } from "@openfga/sdk";

const [apiUrl, storeId] = process.argv.slice(2);
const fga = new OpenFgaClient({ apiUrl, storeId });
fga.authorizationModelId = (await fga.readLatestAuthorizationModel()).authorization_model.id;

const user = "user:dora";
const object = "document:new";

async function look() {
  const batch = await fga.batchCheck({
    checks: [object, "document:a"].map((object, i) => ({ user, relation: "can_edit", object, correlationId: `${i}` })),
  });
  const streamed = [];
  for await (const line of fga.streamedListObjects({ user, relation: "can_edit", type: "document" })) {
    streamed.push(line.object);
  }
  return {
    check: (await fga.check({ user, relation: "can_view", object })).allowed,
    batch: Object.fromEntries(batch.result.map((result) => [result.correlationId, result.allowed])),
    read: (await fga.read({ object })).tuples.map((tuple) => tuple.key.user),
    objects: (await fga.listObjects({ user, relation: "can_edit", type: "document" })).objects,
    streamed,
    users: (await fga.listUsers({ object: { type: "document", id: "new" }, relation: "can_view", user_filters: [{ type: "user" }] })).users,
  };
}

const grant = [{ user, relation: "owner", object }];
await fga.writeTuples(grant);
const granted = await look();
const again = await fga.writeTuples(grant).catch((error) => error.apiErrorCode);
await fga.deleteTuples(grant);
console.log(JSON.stringify({ granted, again, revoked: await look() }));

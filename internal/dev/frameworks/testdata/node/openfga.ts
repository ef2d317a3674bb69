export async function writeOwner(user: string, id: string) {
  const response = await fetch(`${process.env.FGA_API_URL}/stores/${process.env.FGA_STORE_ID}/write`, {
    method: "POST",
    body: JSON.stringify({ writes: { tuple_keys: [{ object: `document:${id}`, relation: "owner", user: `user:${user}` }] } }),
  });
  if (!response.ok) throw new Error(await response.text());
}

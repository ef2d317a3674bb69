import { type Migration, Migrator, sql } from "kysely";
import { db } from "./documents.js";

const create: Migration = {
  up: (db) => db.schema.createTable("documents")
    .addColumn("id", "uuid", (c) => c.primaryKey().defaultTo(sql`gen_random_uuid()`))
    .addColumn("title", "text", (c) => c.notNull())
    .addColumn("created_at", "timestamptz", (c) => c.notNull().defaultTo(sql`now()`))
    .execute(),
};
const { error } = await new Migrator({ db, provider: { getMigrations: async () => ({ create }) } }).migrateToLatest();
await db.destroy();
if (error) throw error;

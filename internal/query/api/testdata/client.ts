// Uses a client that is generated from /openapi.json. Each @ts-expect-error fails the build if its line compiles.
import createClient from 'openapi-fetch';
import type {paths} from './api.js';

declare const process: {argv: string[]};
const client = createClient<paths>({baseUrl: process.argv[2]});
const user = 'user:anne';

const {data: page, error} = await client.GET('/v1/documents', {
  params: {query: {user, 'created_at[gte]': '2025-01-03Z', 'tags[contains]': ['x'], 'pinned[ne]': true, limit: 2, count: true}},
});
if (error) throw new Error(error.message);
const first = page.items[0];
const id: string = first.id;
const size: string | null = first.size;
const tags: string[] | null = first.tags;
const pinned: boolean = first.pinned;
const canEdit: boolean = first.permissions.can_edit;

const {data: drive} = await client.POST('/v1/drive/query', {body: {user, created_at: {lt: '2025-01-03Z', null: false}, sort: 'created_at'}});
const shown = drive?.items.map(item => item.type === 'folder' ? item.color : item.title);

console.log(JSON.stringify({id, size, tags, pinned, canEdit, total: page.total, shown}));

type Query = paths['/v1/documents']['get']['parameters']['query'];

export function mistakes() {
  // @ts-expect-error: a masked field may be absent
  const notes: string | null = first.internal_notes;
  // @ts-expect-error: the listing does not report this relation
  first.permissions.owner;
  // @ts-expect-error: the column is not served
  first.salary;
  // @ts-expect-error: the column is a boolean
  client.GET('/v1/documents', {params: {query: {pinned: 'yes'}}});
  // @ts-expect-error: only an array has this operator
  const query: Query = {'created_at[contains]': 'x'};
  // @ts-expect-error: this operator takes a boolean
  client.POST('/v1/documents/query', {body: {created_at: {null: 'x'}}});
  return [notes, query];
}

// After a folder is shared or revoked, the list changes when the event arrives. Only while the indexer is paused or
// catching up, and so sends none, does the page poll. A document is shared through queryapi, and can be listed at once.

const PAGE_SIZE = 12;
const $ = id => document.getElementById(id);
const number = n => n.toLocaleString('en');

let state = await request('/demo/state');
let user = state.people[0].id;
let folder = ''; // the one that is open; empty for everything
let cursor = '', pagesBefore = 0;
let page = {items: []};
let ourTime, theirTime;

async function request(path, query = {}, method = 'GET') {
  const response = await fetch(`${path}?${new URLSearchParams(query)}`, {method, cache: 'no-store'});
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

async function timed(path, query) {
  const start = performance.now();
  return [await request(path, query), performance.now() - start];
}

// Children that are strings become text, never markup.
function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const tag = (text, kind = '') => element('span', {className: `tag ${kind}`}, text);
const button = (text, name, onclick) => element('button', {name, onclick}, text);

// The listing. A slow answer must not replace a later one, so each load takes a ticket.

let ticket = 0;

async function load({highlight = false} = {}) {
  const mine = ++ticket;
  const q = $('search').value, sort = $('sort').value === 'relevance' && !q ? '' : $('sort').value;
  const since = $('since').value && new Date(`${$('since').value}T00:00`).toISOString();
  const query = {user: `user:${user}`, folder_id: folder, 'created_at[gte]': since, q, sort}; // an empty value is not given
  const [answer, elapsed] = await timed('/v1/drive', {...query, cursor, limit: PAGE_SIZE}).catch(error => {
    if (mine === ticket) $('rows').replaceChildren(); // old rows may no longer be allowed
    throw error;
  });
  if (mine !== ticket) return;
  const before = new Set(page.items.map(item => item.id));
  [page, ourTime] = [answer, elapsed];
  showPage(item => highlight && !before.has(item.id));

  // One request at a time, so that none slows another down.
  const {total} = await request('/v1/drive', {...query, limit: 1, count: true});
  if (mine !== ticket) return;
  $('total').textContent = number(total);
  const [count, theirs] = await timed('/demo/list-objects', {user});
  if (mine !== ticket) return;
  theirTime = theirs;
  $('their-label').textContent = `ListObjects, ${number(count)} unsorted ids`;
  showTimes();
}

function restart() {
  [cursor, pagesBefore] = ['', 0];
  return load();
}

function turn(to, by) {
  $('previous').disabled = $('next').disabled = true;
  [cursor, pagesBefore] = [to, pagesBefore + by];
  return load();
}

function view(asUser, inFolder) {
  [user, folder] = [asUser, inFolder];
  showControls();
  return restart();
}

function row(item, isNew) {
  const isFolder = item.type === 'folder';
  const notes = item.internal_notes ? element('td', {className: 'notes'}, item.internal_notes) : element('td', {className: 'masked'}, 'owner only');
  return element('tr', {className: `${item.type} ${isNew ? 'arrived' : ''}`},
    element('td', {}, isFolder ? button(item.title, 'open', () => view(user, item.id)) : item.title),
    element('td', {className: 'quiet'}, item.folder_id ?? ''),
    element('td', {className: 'quiet'}, new Date(item.created_at).toLocaleDateString('en', {dateStyle: 'medium'})),
    isFolder ? element('td') : notes,
    element('td', {},
      ...(item.permissions?.can_edit ? [button('Rename', 'rename', () => rename(item))] : []),
      ...(item.permissions?.can_share ? [Object.assign(button('Share', 'share', () => share(item)), {disabled: state.paused})] : []),
      Object.assign(button('Why?', 'why', () => explain(item)), {title: 'Why can I see this?'})));
}

function showPage(isNew) {
  $('problem').hidden = true;
  $('path').textContent = folder && ` / ${folder.replace('/', ' / ')}`;
  $('rows').replaceChildren(...page.items.map(item => row(item, isNew(item))));
  pagesBefore = page.prev_cursor ? Math.max(1, pagesBefore) : 0;
  const first = pagesBefore * PAGE_SIZE;
  $('position').textContent = page.items.length ? `${number(first + 1)} to ${number(first + page.items.length)}` : 'Nothing here';
  $('previous').disabled = !page.prev_cursor;
  $('next').disabled = !page.next_cursor;
  $('source').textContent = page.source === 'index' ? 'the index' : `OpenFGA${page.complete ? '' : ', in part'}`;
  $('source').classList.toggle('good', page.source === 'index');
  showTimes();
}

function showTimes() {
  for (const [side, ms] of [['our', ourTime], ['their', theirTime]]) {
    $(`${side}-time`).textContent = ms ? `${Math.round(ms)} ms` : '';
    $(`${side}-bar`).value = (ms ?? 0) / Math.max(ourTime, theirTime ?? 0);
  }
}

async function explain(item) {
  const why = await request(`/v1/${item.type}s/${encodeURIComponent(item.id)}/why`, {user: `user:${user}`});
  $('why-title').textContent = `Why can ${user} see “${item.title}”?`;
  $('chain').replaceChildren(...why.chain.map(link => element('li', {},
    element('code', {}, link.user), ' is ', element('b', {}, link.relation), ' of ', element('code', {}, link.object),
    ...(link.condition ? [' ', tag('while the share lasts')] : []))));
  $('why').showModal();
}

async function rename({id, title: old}) {
  const title = prompt('Title', old);
  if (!title) return;
  await act('rename', {user, id, title});
  return load();
}

function share(item) {
  $('share-what').textContent = `Share “${item.title}” with`;
  $('recipients').replaceChildren(...state.people.filter(({id}) => id !== user).map(({id}) => button(id, id, async () => {
    $('share').close();
    await act('share-document', {user, id: item.id, with: id});
    return view(id, item.folder_id);
  })));
  $('share').showModal();
}

// The controls.

async function act(action, query) {
  state = await request(`/demo/${action}`, query, 'POST');
  showControls();
}

function showControls() {
  $('people').replaceChildren(...state.people.map(person => element('button', {
    name: person.id,
    ariaPressed: String(person.id === user),
    onclick: () => view(person.id, ''),
  }, person.id, element('small', {className: 'quiet'}, person.about))));
  $('indexer').textContent = state.paused ? 'The indexer is paused.' : 'The indexer is running.';
  $('pause').textContent = state.paused ? 'Resume' : 'Pause';
  $('share-title').textContent = `Share a folder with ${user}`;
  $('folders').replaceChildren(...state.folders.map(folderControls));
}

function folderControls(name) {
  const end = state.shares[`${user} ${name}`];
  const controls = end === null || new Date(end) > Date.now()
    ? [end ? countdown(new Date(end)) : tag('shared', 'good'), button('Revoke', 'revoke', () => act('revoke', {user, folder: name}))]
    : [button('Share', 'share', () => act('share', {user, folder: name})),
      button(`For ${state.share_seconds} s`, 'briefly', () => act('share', {user, folder: name, briefly: true}))];
  return element('div', {className: 'line', id: `folder-${name}`}, element('span', {}, name), ...controls);
}

function countdown(end) {
  const label = tag('');
  const tick = () => {
    const left = end - Date.now();
    if (left <= 0) return showControls();
    label.textContent = `${Math.ceil(left / 1000)} s left`;
    setTimeout(() => label.isConnected && tick(), left % 1000 + 1);
  };
  tick();
  return label;
}

// The events.

function onEvent({data}) {
  const {op, users = [], objects = [], reason} = JSON.parse(data);
  const who = users.length === 1 ? users[0] : `${users.length} users`;
  $('events').prepend(element('li', {}, tag(op ?? 'reset', op), reason ?? `${who}, ${number(objects.length)} items`));
  $('events').children[4]?.remove();
  if (!users.length || users.includes(`user:${user}`) || users.includes('user:*')) return load({highlight: true});
}

async function poll() {
  try {
    if (state.paused || page.source !== 'index') await load({highlight: true});
  } finally {
    setTimeout(poll, 1000);
  }
}

addEventListener('unhandledrejection', ({reason}) => Object.assign($('problem'), {hidden: false, textContent: reason.message}));
$('search').oninput = restart;
$('sort').onchange = $('since').onchange = restart;
$('home').onclick = () => view(user, '');
$('next').onclick = () => turn(page.next_cursor, 1);
$('previous').onclick = () => turn(page.prev_cursor, -1);
$('pause').onclick = () => act('pause');

const showLive = live => Object.assign($('live'), {textContent: live ? 'live' : 'offline', className: live ? 'tag good' : 'tag'});
Object.assign(new EventSource('/demo/events'), {
  onmessage: onEvent,
  onerror: () => showLive(false),
  onopen: () => showLive(true) && load(), // events may have been missed until now
});
showControls();
setTimeout(poll, 1000);

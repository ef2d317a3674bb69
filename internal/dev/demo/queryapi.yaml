listings:
  documents:
    type: document
    table: public.documents
    sort: [-created_at, title]
    filter: [folder_id, created_at]
    search: [title]
    full-text: english
    permissions: [can_edit, can_share]
    fields: {title: can_view, created_at: can_view, folder_id: can_view, internal_notes: owner}
  folders:
    type: folder
    table: public.folders
    sort: [-created_at, title]
    filter: [folder_id, created_at]
    search: [title]
    full-text: english
    fields: {title: can_view, created_at: can_view, folder_id: can_view}
  drive:
    union: [folders, documents]

listings:
  documents:
    type: document
    relation: can_view
    table: public.documents
    id: id
    sort: [-created_at, title]
    search: [title]
    filter: [folder_id]
    fields:
      title: can_view
      created_at: can_view
      folder_id: can_view
      internal_notes: owner

"""Users' own tables, and the components that replay or draw from them."""

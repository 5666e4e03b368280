"""One reader for each provider's format. A new module here is found by itself.

Each has `NAME`, `recognises(document) -> bool` and `read(document) -> list[Series]`.
No two may recognise the same file. One that none recognises is read as plain text.
"""

"""Terms as integers. Matrices and solution tables hold these ids, and keys are read last."""

from bisect import bisect_left

import polars as pl

ID = pl.UInt32


class Dictionary:
    """A store's terms: `keys` is sorted and distinct, and a term's id is its position.

    Sorted keys need no hash table, and the ids do not depend on the order of loading. Literals
    come first, then IRIs, then blank nodes.
    """

    def __init__(self, keys: pl.Series) -> None:
        self.keys = keys.rechunk().set_sorted()

    def __len__(self) -> int:
        return len(self.keys)

    def find(self, key: str) -> int | None:
        at = bisect_left(self.keys, key)  # for one key, quicker than a call into Polars's engine
        return at if at < len(self) and self.keys[at] == key else None

    def find_all(self, keys: pl.Series) -> pl.Series:
        """The id of each key; null for a null, and for a term that is not here."""
        if not len(self):
            return pl.Series(dtype=ID).extend_constant(None, len(keys))
        at = self.keys.search_sorted(keys, side="left").clip(0, len(self) - 1).cast(ID)
        return at.set((self.keys.gather(at) != keys).fill_null(True), None)


class QueryTerms:
    """The store's terms, followed by those that one run of a query brings or computes."""

    def __init__(self, stored: Dictionary) -> None:
        self.stored = stored
        self._added = pl.Series("key", dtype=pl.String)

    def encode(self, keys: pl.Series) -> pl.Series:
        """The id of each key, new terms getting new ids. Null stays null."""
        ids = self.stored.find_all(keys)
        if ids.null_count() == keys.null_count():
            return ids
        new = keys.filter(ids.is_null()).drop_nulls().unique(maintain_order=True)
        self._added = pl.concat([self._added, new.filter(~new.is_in(self._added.implode()))])
        numbered = self._added.to_frame().with_row_index(offset=len(self.stored))
        added = keys.to_frame("key").join(numbered, "key", "left", maintain_order="left")
        return ids.fill_null(added["index"])

    def encode_one(self, key: str) -> int:
        found = self.stored.find(key)
        return self.encode(pl.Series([key]))[0] if found is None else found

    def decode(self, ids: pl.Series) -> pl.Series:
        """The key of each id. Null stays null."""
        stored = self.stored.keys
        if self._added.is_empty():
            return stored.gather(ids).alias(ids.name)
        is_added = (ids >= len(stored)).fill_null(False)
        old = stored.gather(ids.set(is_added, None))
        new = self._added.gather(ids.set(~is_added, None) - len(stored))
        return old.fill_null(new).alias(ids.name)

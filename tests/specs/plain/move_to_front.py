"""An association list that moves what it finds to the front, with an iterator class."""

from bridge import Elem, Model, abstraction


class Entry:
    def __init__(self, key, value, after):
        self.key, self.value, self.after = key, value, after


class Entries:
    def __init__(self, entry):
        self.entry = entry

    def __iter__(self):
        return self

    def __next__(self):
        if self.entry is None:
            raise StopIteration
        entry, self.entry = self.entry, self.entry.after
        return entry


class Table:
    def __init__(self):
        self.first = None
        self.size = 0

    def __iter__(self):
        return Entries(self.first)

    def __len__(self):
        return self.size

    def __setitem__(self, key, value):
        entry = self.first
        while entry:
            if entry.key == key:
                entry.value = value
                break
            entry = entry.after
        else:
            self.first = Entry(key, value, self.first)
            self.size += 1

    def __getitem__(self, key):
        before, entry = None, self.first
        while entry.key != key:
            before, entry = entry, entry.after
        if before is not None:
            before.after = entry.after
            entry.after, self.first = self.first, entry
        return entry.value

    def __contains__(self, key):
        return any(entry.key == key for entry in self)


class Map(Model):
    entries: dict[Elem, Elem]

    def __len__(self) -> int:
        return len(self.entries)

    def __setitem__(self, key: Elem, value: Elem) -> None:
        self.entries[key] = value

    def __getitem__(self, key: Elem) -> Elem:
        return self.entries[key]

    def __contains__(self, key: Elem) -> bool:
        return key in self.entries


@abstraction
def as_map(table: Table) -> Map:
    entries = {}
    for entry in table:
        assert entry.key not in entries
        entries[entry.key] = entry.value
    assert len(table) == len(entries)
    return Map(entries=entries)

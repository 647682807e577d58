"""Tables whose buckets are Python collections: lists, dicts and sets."""

from bridge import Elem, Model, abstraction

class HashSet:
    def __init__(self, n: int = 8):
        self._buckets = [[] for _ in range(n)]
        self._size = 0
    def _bucket(self, x):
        return self._buckets[hash(x) % len(self._buckets)]
    def add(self, x):
        b = self._bucket(x)
        if x in b:
            return False
        b.append(x)
        self._size += 1
        return True
    def discard(self, x):
        b = self._bucket(x)
        if x in b:
            b.remove(x)
            self._size -= 1
    def __contains__(self, x):
        return x in self._bucket(x)
    def __len__(self):
        return self._size

class Members(Model):
    items: set[Elem]
    def add(self, x: Elem) -> bool:
        new = x not in self.items
        self.items.add(x)
        return new
    def discard(self, x: Elem) -> None:
        self.items.discard(x)
    def __contains__(self, x: Elem) -> bool:
        return x in self.items
    def __len__(self) -> int:
        return len(self.items)

def positive(n: int):
    return n > 0

@abstraction(given=positive)
def as_set(h: HashSet) -> Members:
    assert len(h._buckets) > 0
    items = set()
    for i, b in enumerate(h._buckets):
        assert len(set(b)) == len(b)
        assert all(hash(x) % len(h._buckets) == i for x in b)
        items |= set(b)
    assert h._size == len(items)
    return Members(items=items)

class IntSet:
    SIZE = 16
    def __init__(self):
        self.slots = []
        for _ in range(self.SIZE):
            self.slots.append([])
    def add(self, key):
        bucket = self.slots[key % self.SIZE]
        for item in bucket:
            if item == key:
                return
        bucket.append(key)
    def remove(self, key):
        bucket = self.slots[key % self.SIZE]
        for i, item in enumerate(bucket):
            if item == key:
                del bucket[i]
                return
    def contains(self, key):
        return any(item == key for item in self.slots[key % self.SIZE])

class Numbers(Model):
    items: set[int]
    def add(self, key: int) -> None:
        self.items.add(key)
    def remove(self, key: int) -> None:
        self.items.discard(key)
    def contains(self, key: int) -> bool:
        return key in self.items

@abstraction
def as_numbers(h: IntSet) -> Numbers:
    assert len(h.slots) == h.SIZE
    items = set()
    for i in range(len(h.slots)):
        b = h.slots[i]
        assert len(b) == len(set(b))
        assert all(x % h.SIZE == i for x in b)
        items.update(b)
    return Numbers(items=items)

class Sharded:
    def __init__(self, shards: int = 4):
        self.shards = [{} for _ in range(max(1, shards))]
    def _shard(self, key):
        return self.shards[hash(key) % len(self.shards)]
    def get(self, key):
        return self._shard(key).get(key)
    def put(self, key, value):
        self._shard(key)[key] = value
    def delete(self, key):
        return self._shard(key).pop(key, None) is not None

class Map(Model):
    d: dict[str, Elem]
    def get(self, key: str) -> Elem | None:
        return self.d.get(key)
    def put(self, key: str, value: Elem) -> None:
        self.d[key] = value
    def delete(self, key: str) -> bool:
        return self.d.pop(key, None) is not None

@abstraction
def as_map(h: Sharded) -> Map:
    assert h.shards
    d = {}
    for i, shard in enumerate(h.shards):
        assert all(hash(k) % len(h.shards) == i for k in shard)
        d.update(shard)
    return Map(d=d)
class Striped:
    def __init__(self):
        self.stripes = [set() for _ in range(64)]
    def add(self, x):
        self.stripes[hash(x) % 64].add(x)
    def has(self, x):
        return x in self.stripes[hash(x) % 64]
    def clear(self):
        self.stripes = [set() for _ in range(64)]
class Marks(Model):
    items: set[Elem]
    def add(self, x: Elem) -> None:
        self.items.add(x)
    def has(self, x: Elem) -> bool:
        return x in self.items
    def clear(self) -> None:
        self.items.clear()
@abstraction
def as_marks(h: Striped) -> Marks:
    assert len(h.stripes) == 64
    items = set()
    for i, stripe in enumerate(h.stripes):
        for x in stripe:
            assert hash(x) % 64 == i
        items |= stripe
    return Marks(items=items)

"""Doubly linked lists: open, between two sentinels, and in a ring without one."""

from bridge import Elem, Model, abstraction


class Link:
    def __init__(self, item, prev=None, next=None):
        self.item = item
        self.prev = prev
        self.next = next


class Sequence(Model):
    items: list[Elem]

    def append(self, item: Elem) -> None:
        self.items.append(item)

    def pop(self) -> Elem:
        return self.items.pop()

    def remove(self, item: Elem) -> None:
        self.items.remove(item)


class Recency(Sequence):
    def touch(self, item: Elem) -> bool:
        if item not in self.items:
            return False
        self.items.remove(item)
        self.items.insert(0, item)
        return True


class Open:
    def __init__(self):
        self.head = self.tail = None

    def append(self, item):
        link = Link(item, self.tail)
        if self.tail is None:
            self.head = link
        else:
            self.tail.next = link
        self.tail = link

    def pop(self):
        if self.tail is None:
            raise IndexError("empty")
        return self._cut(self.tail)

    def remove(self, item):
        link = self.head
        while link.item != item:
            if link.next:
                link = link.next
            else:
                raise ValueError("not found")
        if link == self.head:
            self.head = link.next
            if self.head:
                self.head.prev = None
            else:
                self.tail = None
        elif link == self.tail:
            self.tail = link.prev
            self.tail.next = None
        else:
            link.prev.next = link.next
            link.next.prev = link.prev

    def touch(self, item):
        link = self._find(item)
        if link is None:
            return False
        if link is not self.head:
            self._cut(link)
            link.prev, link.next = None, self.head
            self.head.prev = link
            self.head = link
        return True

    def _find(self, item):
        link = self.head
        while link is not None and link.item != item:
            link = link.next
        return link

    def _cut(self, link):
        if link.prev:
            link.prev.next = link.next
        else:
            self.head = link.next
        if link.next:
            link.next.prev = link.prev
        else:
            self.tail = link.prev
        return link.item


@abstraction
def open_items(xs: Open) -> Recency:
    items, before, link = [], None, xs.head
    while link is not None:
        assert link.prev is before
        items.append(link.item)
        before, link = link, link.next
    assert xs.tail is before
    return Recency(items=items)


class Fenced:
    def __init__(self):
        self._header = Link(None)
        self._trailer = Link(None, self._header)
        self._header.next = self._trailer
        self._size = 0

    def _insert_between(self, item, before, after):
        before.next = after.prev = Link(item, before, after)
        self._size += 1

    def _delete(self, link):
        before, after = link.prev, link.next
        before.next = after
        after.prev = before
        self._size -= 1
        item = link.item
        link.prev = link.next = link.item = None
        return item

    def append(self, item):
        self._insert_between(item, self._trailer.prev, self._trailer)

    def pop(self):
        if self._size == 0:
            raise IndexError("empty")
        return self._delete(self._trailer.prev)

    def remove(self, item):
        link = self._header.next
        while link is not self._trailer:
            if link.item == item:
                self._delete(link)
                return
            link = link.next
        raise ValueError(item)

    def touch(self, item):
        link = self._header.next
        for _ in range(self._size):
            if link.item == item:
                self._insert_between(self._delete(link), self._header, self._header.next)
                return True
            link = link.next
        return False


@abstraction
def fenced_items(xs: Fenced) -> Recency:
    items, before, link = [], xs._header, xs._header.next
    while link is not xs._trailer:
        assert link.prev is before
        items.append(link.item)
        before, link = link, link.next
    assert link.prev is before and xs._size == len(items)
    return Recency(items=items)


class Wheel:
    def __init__(self):
        self.first = None

    def append(self, item):
        link = Link(item)
        if self.first is None:
            self.first = link.prev = link.next = link
        else:
            link.prev, link.next = self.first.prev, self.first
            link.prev.next = link
            self.first.prev = link

    def _cut(self, link):
        if link.next is link:
            self.first = None
        else:
            link.prev.next = link.next
            link.next.prev = link.prev
            if link is self.first:
                self.first = link.next
        return link.item

    def pop(self):
        return self._cut(self.first.prev)

    def _find(self, item):
        link = self.first
        while link is not None:
            if link.item == item:
                return link
            link = link.next
            if link is self.first:
                break
        return None

    def remove(self, item):
        self._cut(self._find(item))


@abstraction
def wheel_items(xs: Wheel) -> Sequence:
    if xs.first is None:
        return Sequence(items=[])
    items, before, link = [xs.first.item], xs.first, xs.first.next
    while link is not xs.first:
        assert link.prev is before
        items.append(link.item)
        before, link = link, link.next
    assert xs.first.prev is before
    return Sequence(items=items)

"""A queue in a ring that is known by its last node, and a ring that is known by its first."""

from bridge import Elem, Model, abstraction


class Bead:
    def __init__(self, value):
        self.value = value
        self.next = None


class RingQueue:
    def __init__(self):
        self.__last = None

    def put(self, value):
        bead = Bead(value)
        if self.__last is None:
            bead.next = bead
        else:
            bead.next = self.__last.next
            self.__last.next = bead
        self.__last = bead

    def get(self):
        first = self.__last.next
        if first is self.__last:
            self.__last = None
        else:
            self.__last.next = first.next
        return first.value

    def __iter__(self):
        bead = self.__last
        while bead is not None:
            bead = bead.next
            yield bead.value
            if bead is self.__last:
                break


class Necklace:
    def __init__(self):
        self.head = None

    def put(self, value):
        bead = Bead(value)
        if not self.head:
            self.head = bead
        else:
            last = self.head
            while last.next != self.head:
                last = last.next
            last.next = bead
        bead.next = self.head

    def get(self):
        first = self.head
        if first.next is first:
            self.head = None
        else:
            last = first
            while last.next is not first:
                last = last.next
            self.head = last.next = first.next
        return first.value


class Queue(Model):
    items: list[Elem]

    def put(self, value: Elem) -> None:
        self.items.append(value)

    def get(self) -> Elem:
        return self.items.pop(0)


@abstraction
def as_queue(ring: RingQueue) -> Queue:
    return Queue(items=list(ring))


@abstraction
def necklace_as_queue(ring: Necklace) -> Queue:
    if ring.head is None:
        return Queue(items=[])
    items, bead = [], ring.head
    while True:
        items.append(bead.value)
        bead = bead.next
        if bead is ring.head:
            return Queue(items=items)

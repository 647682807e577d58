"""Threads run transactions on a LinkedQueue, under each policy: `python simulate.py guards.py`."""

import itertools
import random
import runpy
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

sys.path.insert(0, str(Path(__file__).parents[1] / "plain"))

from linked import LinkedQueue
from manager import Call, Conflict, LockManager, by_arguments, by_results, read_write

STRUCTURE = "LinkedQueue"
THREADS, CALLS, VALUES, SCHEDULES = 3, 2, 12, 300


def new_queue():
    queue = LinkedQueue()
    for value in range(4):
        queue.enqueue(value)
    return queue


def drained(queue):
    return list(iter(queue.dequeue, None))


def random_call(chance):
    method = chance.choice(["enqueue", "dequeue", "__contains__", "__contains__"])
    return Call(method, {} if method == "dequeue" else {"value": chance.randrange(VALUES)})


class Turns:
    """Lets one thread run at a time, in an order that a seed decides."""

    def __init__(self, chance):
        self._chance = chance
        self._gates = {thread: threading.Semaphore(0) for thread in range(THREADS)}

    def wait(self, thread):
        self._gates[thread].acquire()

    def hand_on(self, finished=None):
        self._gates.pop(finished, None)
        if self._gates:
            self._chance.choice(list(self._gates.values())).release()


def simulate(may_pass, seed):
    """The number of conflicts in one schedule, and whether some serial order has its outcome."""
    chance = random.Random(seed)
    transactions = [[random_call(chance) for _ in range(CALLS)] for _ in range(THREADS)]
    manager, turns, results = LockManager(new_queue(), may_pass), Turns(chance), {}

    def call_and_pause(thread, call):
        try:
            return manager.call(thread, call)
        finally:
            turns.hand_on()
            turns.wait(thread)

    def work(thread):
        turns.wait(thread)
        try:
            while thread not in results:
                try:
                    results[thread] = [call_and_pause(thread, call) for call in transactions[thread]]
                except Conflict:
                    continue
            manager.commit(thread)
        finally:
            turns.hand_on(finished=thread)

    with ThreadPoolExecutor(THREADS) as pool:
        finished = pool.map(work, range(THREADS))
        turns.hand_on()
        list(finished)
    return manager.conflicts, (results, drained(manager.shared)) in serial_outcomes(transactions)


def serial_outcomes(transactions):
    for order in itertools.permutations(range(THREADS)):
        queue = new_queue()
        results = {t: [call.run(queue).result for call in transactions[t]] for t in order}
        yield results, drained(queue)


def tally(may_pass):
    """Over all the schedules: the conflicts, and the outcomes that no serial order gives."""
    runs = [simulate(may_pass, seed) for seed in range(SCHEDULES)]
    return sum(conflicts for conflicts, _ in runs), sum(not is_serial for _, is_serial in runs)


def main(guards_file):
    guards = SimpleNamespace(**runpy.run_path(guards_file))
    policies = {
        "read/write lock": read_write({"__contains__"}),
        "by arguments": by_arguments(guards, STRUCTURE),
        "by results": by_results(guards, STRUCTURE),
    }
    tallies = {name: tally(may_pass) for name, may_pass in policies.items()}
    print(f"{'policy':<17}{'conflicts':>9}{'avoided':>9}{'not serial':>12}")
    for name, (conflicts, wrong) in tallies.items():
        avoided = 1 - conflicts / tallies["read/write lock"][0]
        print(f"{name:<17}{conflicts:>9}{avoided:>9.0%}{wrong:>12}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])

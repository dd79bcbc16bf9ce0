/** Virtual time: a queue of events that runs as fast as the desktop can. */

interface Event {
  atMs: number;
  /** Events of the same moment run in the order in which they were asked for. */
  order: number;
  run: () => void;
}

function precedes(a: Event, b: Event): boolean {
  return a.atMs < b.atMs || (a.atMs === b.atMs && a.order < b.order);
}

export class Timeline {
  /** True time, which no board's clock shows. */
  nowMs = 0;
  /** The events that have been asked for: a measure of work that is the same on every machine. */
  count = 0;
  private readonly heap: Event[] = [];

  at(atMs: number, run: () => void): void {
    const { heap } = this;
    const event = { atMs: Math.max(atMs, this.nowMs), order: this.count++, run };
    let place = heap.length;
    for (
      let parent;
      place > 0 && precedes(event, heap[(parent = (place - 1) >> 1)]);
      place = parent
    )
      heap[place] = heap[parent];
    heap[place] = event;
  }

  /** Runs every event up to `endMs`, those that they ask for too. */
  runUntil(endMs: number): void {
    while (this.heap.length > 0 && this.heap[0].atMs <= endMs) {
      const event = this.takeFirst();
      this.nowMs = event.atMs;
      event.run();
    }
    this.nowMs = Math.max(this.nowMs, endMs);
  }

  private takeFirst(): Event {
    const { heap } = this;
    const first = heap[0];
    const last = heap.pop() as Event;
    let place = 0;
    for (let child = 1; child < heap.length; place = child, child = 2 * child + 1) {
      if (child + 1 < heap.length && precedes(heap[child + 1], heap[child])) child++;
      if (precedes(last, heap[child])) break;
      heap[place] = heap[child];
    }
    if (heap.length > 0) heap[place] = last;
    return first;
  }
}

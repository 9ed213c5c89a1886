// On a fresh clone Jest starts with the largest files. These are short but slow, and would run alone at the end.
import Sequencer from "@jest/test-sequencer";

const isSlow = ({ path }) => /\/test\/(launch|model)\/|\/(sweep|tutorial|samba|guides|demo)/.test(path);

export default class SlowFirst extends Sequencer {
  async sort(tests) {
    return (await super.sort(tests)).sort((left, right) => isSlow(right) - isSlow(left));
  }
}

// Apart from the other suite, so that a mutant of state loads only these.
import "../firmware/state/rules.test.js";
import "../firmware/state/stored.test.js";
import "../firmware/marks.test.js";

// One file, quickest tests first: a mutant's run ends at the first test that fails.
import "../firmware/consensus/known-answers.test.js";
import "../firmware/consensus/quorum.test.js";
import "../firmware/demand-rules.test.js";
import "../firmware/consensus/roots.test.js";
import "../firmware/consensus/contract.test.js";
import "../firmware/consensus/voting.test.js";
import "../firmware/consensus/twin.test.js";
import "../firmware/demand-search.test.js";

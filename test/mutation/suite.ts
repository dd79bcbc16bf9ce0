// One file, quickest tests first: a mutant's run ends at the first test that fails.
import "../consensus/known-answers.test.js";
import "../consensus/roots.test.js";
import "../consensus/contract.test.js";
import "../consensus/voting.test.js";
import "../consensus/twin.test.js";

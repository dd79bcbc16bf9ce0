/** What `dist/espruino/core.js` offers, as the global `Rootlock`, to a script on the interpreter. */
export { createLocking } from "../../../firmware/consensus/locking.js";
export { createQuorum } from "../../../firmware/consensus/quorum.js";
export { createVoting } from "../../../firmware/consensus/voting.js";
export { startInstance } from "./instance.js";
export { createLockstep } from "./lockstep.js";

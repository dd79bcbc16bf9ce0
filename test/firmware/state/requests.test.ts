import { join } from "node:path";
import { expect } from "vitest";
import { bundleScript } from "../../../host/bundle/bundle.js";
import { runOnInterpreter } from "../../../host/harness/replay/interpreter.js";
import { ROOT, testOnEspruino } from "../../support/cli.js";

testOnEspruino("a request is answered on Espruino, with or without a callback", async () => {
  const imports = { "{ createRequests }": join(ROOT, "firmware/state/requests.ts") };
  const story = `
    var requests = createRequests({ expiryRounds: 9 }, { offer: function () { return true; } });
    [undefined, emit].forEach(function (done) {
      requests.add(1, done);
      requests.offerNext();
      requests.settle(true);
    });`;
  expect(await runOnInterpreter(await bundleScript(null, imports, story))).toEqual([true]);
});

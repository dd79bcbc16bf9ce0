/** What all the boards of a lab share of the project that it was started in. */
import type { ApplicationScript } from "../../bundle/application.js";
import type { Config } from "../../project/config.js";
import { blame } from "../hardware/blame.js";
import type { Simulation } from "../hardware/simulation.js";

export class LabProject {
  /** Readings count from when the first board started as a node. */
  startMs?: number;
  private bundled?: { program: string; application: Promise<ApplicationScript | undefined> };

  constructor(
    private readonly config: Config,
    readonly simulation: Simulation,
  ) {}

  /** The line that an exception came from, if `program` was built from the project as it is now. */
  async blame(error: unknown, program: string): Promise<string | undefined> {
    if (this.bundled?.program !== program)
      this.bundled = { program, application: this.applicationIn(program) };
    return blame(error, await this.bundled.application, this.simulation);
  }

  /** A board holds no source map, so the application is bundled again, once it has thrown. */
  private async applicationIn(program: string): Promise<ApplicationScript | undefined> {
    if (program === "" || this.config.app === undefined) return undefined;
    const { bundleApplication } = await import("../../bundle/application.js");
    const application = await bundleApplication(this.config, "rootlock").catch(() => undefined);
    return application && program.startsWith(application.code.trimEnd()) ? application : undefined;
  }
}

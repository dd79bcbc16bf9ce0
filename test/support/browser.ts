import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, onTestFinished } from "vitest";
import { findChromium } from "../../bench/programs.js";

const executablePath = findChromium();

/**
 * `tests` gets the function that opens a page and waits for a part of it. Any error, and any
 * request beyond the page's own address, fails the test.
 */
export function describeInChromium(tests) {
  describe.skipIf(!executablePath)("in Chromium", () => {
    let browser;
    beforeAll(async () => {
      browser = await chromium.launch({ executablePath });
    });
    afterAll(() => browser?.close());

    tests(async (url, selector, { expected = /^$/ } = {}) => {
      const page = await browser.newPage({ offline: url.startsWith("file:") });
      const faults = [];
      page.on("pageerror", (error) => faults.push(error.message));
      page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
      page.on("request", (request) => request.url().startsWith(url) || faults.push(request.url()));
      onTestFinished(async () => {
        await page.close();
        expect(faults.filter((fault) => !expected.test(fault))).toEqual([]);
      });
      await page.goto(url);
      await page.waitForSelector(selector);
      return page;
    });
  });
}

export const textsOf = (page, selector) => page.locator(selector).allTextContents();

/** Waits until the first element of that kind has the text. */
export function expectText(page, selector, text) {
  const poll = expect.poll(() => page.textContent(selector), { timeout: 60_000 });
  return text instanceof RegExp ? poll.toMatch(text) : poll.toBe(text);
}

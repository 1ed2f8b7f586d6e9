export async function inWorker(page, ...call) {
  if (!page.url().includes('harness')) await page.goto('test/browser/harness/index.html');
  return page.evaluate((given) => globalThis.inWorker(...given), call);
}

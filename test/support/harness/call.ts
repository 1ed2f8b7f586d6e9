export async function inWorker(page, ...call) {
  if (!page.url().includes('harness')) await page.goto('test/support/harness/index.html');
  return page.evaluate((given) => globalThis.inWorker(...given), call);
}

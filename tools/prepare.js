// Builds the library and the page when the package is packed or installed from git.
// npm also calls this on a plain install in a checkout, which needs no build.
import { execSync } from 'node:child_process';

const fromGit = Boolean(process.env._PACOTE_NO_PREPARE_);
if (fromGit || ['pack', 'publish'].includes(process.env.npm_command ?? '')) {
  execSync('npm run -s build:package && vite build', { stdio: ['ignore', 2, 2] });
}

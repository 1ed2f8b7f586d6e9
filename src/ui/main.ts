import '@fontsource-variable/inter/wght.css';
import { mount } from 'svelte';
import App from './App.svelte';
import { reviveWorkerErrors } from './engine/worker-errors.ts';
import './styles/base.css';
import './styles/controls.css';

reviveWorkerErrors();
mount(App, { target: document.body });

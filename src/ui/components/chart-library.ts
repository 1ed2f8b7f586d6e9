import {
  BarController,
  BarElement,
  Chart,
  Filler,
  LinearScale,
  LineElement,
  LogarithmicScale,
  PointElement,
  ScatterController,
  Tooltip,
} from 'chart.js';

Chart.register(
  BarController,
  BarElement,
  Filler,
  LinearScale,
  LineElement,
  LogarithmicScale,
  PointElement,
  ScatterController,
  Tooltip,
);
Chart.defaults.animation = false;
Chart.defaults.maintainAspectRatio = false;
Chart.defaults.font = {
  ...Chart.defaults.font,
  family: "'Inter Variable', system-ui, sans-serif",
  size: 11,
};

export { Chart };
export { chartConfig } from './chart-config.ts';

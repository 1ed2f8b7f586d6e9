import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { mean, range } from './numbers.ts';
import { dot } from './tensor.ts';

const MOST_ROUNDS = 50;
const SMALLEST_STEP = 1e-6;

export interface Example {
  features: ArrayLike<number>;
  positive: boolean;
}

export interface LinearClassifier {
  weights: number[];
  bias: number;
}

export function logitOf({ weights, bias }: LinearClassifier, features: ArrayLike<number>): number {
  return dot(weights, features) + bias;
}

/** Newton's method. The last value of each row is 1, and its coefficient has no penalty. */
function minimiseLoss(rows: Matrix, labels: readonly number[]): number[] {
  const columns = rows.transpose();
  const penalty = Matrix.eye(rows.columns).set(rows.columns - 1, rows.columns - 1, 0);
  const coefficients = Matrix.zeros(rows.columns, 1);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const logits = rows.mmul(coefficients).to1DArray();
    const chances = logits.map((logit) => 1 / (1 + Math.exp(-logit)));
    const errors = Matrix.columnVector(chances.map((chance, i) => chance - labels[i]));
    const gradient = columns.mmul(errors).add(penalty.mmul(coefficients));
    const scaled = columns.clone().mulRowVector(chances.map((p) => Math.sqrt(p * (1 - p))));
    const hessian = scaled.mmul(scaled.transpose()).add(penalty);
    const step = new CholeskyDecomposition(hessian).solve(gradient);
    coefficients.sub(step);
    if (step.norm() < SMALLEST_STEP) break;
  }
  return coefficients.to1DArray();
}

/** As scikit-learn's StandardScaler and then LogisticRegression with C = 1. The result takes unscaled features. */
export function fitLogisticRegression(examples: readonly Example[]): LinearClassifier {
  const scales = range(examples[0].features.length).map((index) => {
    const values = examples.map(({ features }) => features[index]);
    const centre = mean(values);
    return { centre, spread: Math.sqrt(mean(values.map((value) => (value - centre) ** 2))) || 1 };
  });
  const rows = examples.map(({ features }) => [
    ...scales.map(({ centre, spread }, index) => (features[index] - centre) / spread),
    1,
  ]);
  const labels = examples.map(({ positive }) => Number(positive));
  const coefficients = minimiseLoss(new Matrix(rows), labels);
  const weights = scales.map(({ spread }, index) => coefficients[index] / spread);
  const centres = scales.map(({ centre }) => centre);
  return { weights, bias: coefficients[scales.length] - dot(weights, centres) };
}

declare module 'virtual:first-screen' {
  const answers: [question: string, answer: unknown][];
  export default answers;
}

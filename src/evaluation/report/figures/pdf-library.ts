/** All that writing a PDF needs, so that it is loaded as one file. */

export { create as readFont } from 'fontkit';
export { default as PDFDocument } from 'pdfkit';

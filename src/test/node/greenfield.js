// Makes an invoice, reads it back, and prints what it read. Takes the server's URL, a key and a store's id.

const { InvoicesService, OpenAPI } = require("btcpay-greenfield-node-client");

const [url, key, storeId] = process.argv.slice(2);
Object.assign(OpenAPI, { BASE: url, TOKEN: key });

InvoicesService.invoicesCreateInvoice({ storeId, requestBody: { amount: "12.5", currency: "EUR", metadata: { orderId: "7" } } })
  .then((made) => InvoicesService.invoicesGetInvoice({ storeId, invoiceId: made.id }))
  .then((invoice) => console.log(JSON.stringify(invoice)));

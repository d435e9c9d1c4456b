openapi: 3.1.0
info:
  title: confirmd
  description: >-
    Says when a Bitcoin payment is safe. Amounts are whole satoshis, and times are RFC 3339 in UTC.
    Later versions may add fields, event types and routes.
  license: {name: MIT, identifier: MIT}
security: [{token: []}]

paths:
  /healthz:
    get:
      operationId: health
      summary: Whether the process runs, and makes progress
      security: []
      responses:
        "200": {description: It does, content: {application/json: {schema: {$ref: "#/components/schemas/Probe"}}}}
        default: &problem {$ref: "#/components/responses/Problem"}
  /readyz:
    get:
      operationId: ready
      summary: Whether it leads, and is in sync with a node. Either reply has its role
      security: []
      responses:
        "200": {description: It is, content: {application/json: {schema: {$ref: "#/components/schemas/Probe"}}}}
        default: *problem
  /metrics:
    get:
      operationId: metrics
      summary: Prometheus metrics. They need the token unless confirmd listens on loopback
      security: [{}, {token: []}]
      responses:
        "200": {description: The metrics, content: {text/plain: {schema: {type: string}}}}
        default: *problem
  /openapi.json:
    get:
      operationId: describe
      summary: This document
      security: []
      responses:
        "200": {description: The document, content: {application/json: {schema: {}}}}
  /v1/status:
    get:
      operationId: status
      summary: The chain, the peers, and what is in the way
      responses:
        "200": {description: The status, content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}}
        default: *problem
  /v1/risk:
    get:
      operationId: risk
      summary: One risk
      parameters:
        - {name: z, in: query, required: true, schema: {type: integer, minimum: 0, maximum: 100000}}
        - {name: q, in: query, required: true, description: "The attacker's share, such as 0.1", schema: {type: string}}
        - {name: t, in: query, description: "Such as 25m. Without it, the risk of the count alone", schema: {type: string}}
        - {name: model, in: query, schema: &model {enum: [race, premining, history]}}
        - {name: attacker_hash_rate, in: query, schema: &hashRate {enum: [diverted, added]}}
        - {name: before, in: query, description: "For history: up to 144 intervals, oldest first, such as 10m,3m,95m", schema: {type: string}}
      responses:
        "200": {description: The risk, content: {application/json: {schema: {$ref: "#/components/schemas/Risk"}}}}
        default: *problem
  /v1/payments:
    get:
      operationId: listPayments
      summary: Payments, newest first
      parameters:
        - &limit {name: limit, in: query, description: A page of over 100 items ends early once it has 1 MB, schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
        - &cursor {name: cursor, in: query, description: The previous page's next, schema: {type: string}}
        - &watch {name: watch_id, in: query, schema: {type: string}}
        - {name: invoice_id, in: query, schema: {type: string}}
        - {name: address_id, in: query, schema: {type: string}}
        - {name: txid, in: query, schema: {type: string}}
        - {name: address, in: query, schema: {type: string}}
        - {name: state, in: query, schema: {$ref: "#/components/schemas/PaymentState"}}
      responses:
        "200": {description: A page, content: {application/json: {schema: {$ref: "#/components/schemas/Payments"}}}}
        default: *problem
  /v1/payments.csv:
    get:
      operationId: exportPayments
      summary: Payments for a bookkeeper, oldest first. The connection is broken off if the file cannot be finished
      parameters:
        - {name: from, in: query, description: "The first day, in UTC", schema: {type: string, format: date}}
        - {name: to, in: query, description: "The last day, in UTC", schema: {type: string, format: date}}
      responses:
        "200": {description: One row a payment, content: {text/csv: {schema: {type: string}}}}
        default: *problem
  /v1/overview:
    get:
      operationId: overview
      summary: What the status page shows. The payments in flight with their risk curves, and recent events
      parameters: [*limit]
      responses:
        "200": {description: The overview, content: {application/json: {schema: {$ref: "#/components/schemas/Overview"}}}}
        default: *problem
  /v1/payments/{id}:
    parameters:
      - &id {name: id, in: path, required: true, schema: {type: string}}
    get:
      operationId: getPayment
      summary: One payment, by txid:vout
      responses:
        "200": {description: The payment, content: {application/json: {schema: {$ref: "#/components/schemas/Payment"}}}}
        default: *problem
  /v1/watches:
    get:
      operationId: listWatches
      summary: Watches, oldest first
      parameters: [*limit, *cursor]
      responses:
        "200": {description: A page, content: {application/json: {schema: {$ref: "#/components/schemas/Watches"}}}}
        default: *problem
    post:
      operationId: addWatch
      summary: Add a watch. It holds from the reply on. 409 if its id or its addresses are taken
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/NewWatch"}}}}
      responses:
        "201": {description: It is new, content: &aWatch {application/json: {schema: {$ref: "#/components/schemas/Watch"}}}}
        "200": {description: The same request made it before, content: *aWatch}
        default: *problem
  /v1/blocks/{id}/history:
    parameters: [*id]
    get:
      operationId: getHistory
      summary: The intervals before a block of the best chain, by its height
      responses:
        "200": {description: The intervals, content: {application/json: {schema: {$ref: "#/components/schemas/History"}}}}
        default: *problem
  /v1/watches/{id}:
    parameters: [*id]
    get:
      operationId: getWatch
      summary: One watch
      responses:
        "200": {description: The watch, content: *aWatch}
        default: *problem
    delete:
      operationId: removeWatch
      summary: Stop finding new payments. Known payments and invoices go on. 409 for a configured watch
      responses:
        "204": {description: It is gone}
        default: *problem
  /v1/watches/{id}/rescan:
    parameters: [*id]
    post:
      operationId: rescan
      summary: Look for old payments, in place of any rescan that the watch has running
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/NewRescan"}}}}
      responses:
        "202": {description: It has begun, content: *aWatch}
        default: *problem
  /v1/addresses:
    get:
      operationId: listAddresses
      summary: Deposit addresses, newest first
      parameters:
        - *limit
        - *cursor
        - *watch
        - {name: address, in: query, schema: {type: string}}
      responses:
        "200": {description: A page, content: {application/json: {schema: {$ref: "#/components/schemas/Addresses"}}}}
        default: *problem
    post:
      operationId: createAddress
      summary: Give out a watch's next unused address for good. 409 if its id is taken, and 503 until the first catch-up, as for an invoice
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/NewAddress"}}}}
      responses:
        "201": {description: It is new, content: &anAddress {application/json: {schema: {$ref: "#/components/schemas/Address"}}}}
        "200": {description: The same request made it before, content: *anAddress}
        default: *problem
  /v1/addresses/{id}:
    parameters: [*id]
    get:
      operationId: getAddress
      summary: One deposit address
      responses:
        "200": {description: The address, content: *anAddress}
        default: *problem
  /v1/invoices:
    get:
      operationId: listInvoices
      summary: Invoices, newest first
      parameters:
        - *limit
        - *cursor
        - *watch
        - {name: state, in: query, schema: {$ref: "#/components/schemas/InvoiceState"}}
        - {name: attention, in: query, description: Whether it waits for a person's decision, schema: {type: boolean}}
        - {name: cause, in: query, description: The value of its attention, schema: &cause {enum: [revoked, late, underpaid, overpaid, own_money, stuck]}}
        - {name: order_id, in: query, schema: {type: string}}
        - {name: search, in: query, description: "Part of its id, order id, description, address or checkout token", schema: {type: string}}
      responses:
        "200": {description: A page, content: {application/json: {schema: {$ref: "#/components/schemas/Invoices"}}}}
        default: *problem
    post:
      operationId: createInvoice
      summary: Create an invoice. 409 if its id or its address is taken, and 503 until the first catch-up after a first start, a restore or a new watch, or without a price
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/NewInvoice"}}}}
      responses:
        "201": {description: It is new, content: &anInvoice {application/json: {schema: {$ref: "#/components/schemas/Invoice"}}}}
        "200": {description: The same request made it before, content: *anInvoice}
        default: *problem
  /v1/invoices/{id}:
    parameters: [*id]
    get:
      operationId: getInvoice
      summary: One invoice
      responses:
        "200": {description: The invoice, content: *anInvoice}
        default: *problem
  /v1/invoices/{id}/events:
    parameters: [*id]
    get:
      operationId: listInvoiceEvents
      summary: An invoice's own events, newest first
      parameters: [*limit, *cursor]
      responses:
        "200": {description: A page, content: {application/json: {schema: {$ref: "#/components/schemas/Events"}}}}
        default: *problem
  /v1/invoices/{id}/resolve:
    parameters: [*id]
    post:
      operationId: resolveInvoice
      summary: Clear its attention, until something new happens to it
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/NewResolution"}}}}
      responses:
        "200": {description: The invoice, content: *anInvoice}
        default: *problem
  /v1/invoices/{id}/cancel:
    parameters: [*id]
    post:
      operationId: cancelInvoice
      summary: Set cancelled, for good. Its state still follows its money
      responses:
        "200": {description: The invoice, content: *anInvoice}
        default: *problem
  /v1/events:
    get:
      operationId: listEvents
      summary: Events, oldest first. 410 if some after the given sequence are past their retention
      parameters:
        - *limit
        - *cursor
        - {name: after, in: query, description: A sequence, schema: {type: integer, format: int64}}
        - {name: wait, in: query, description: "How long to wait if there is none, such as 30s; up to 2m", schema: {type: string}}
      responses:
        "200": {description: A page, content: {application/json: {schema: {$ref: "#/components/schemas/Events"}}}}
        default: *problem
  /v1/events/{id}/redeliver:
    parameters: [*id]
    post:
      operationId: redeliver
      summary: Send an event again, to one webhook or notice, or to all the webhooks that take it. 409 if it is superseded
      parameters:
        - &webhook {name: webhook_id, in: query, schema: {type: string}}
      responses:
        "202": {description: The event's deliveries, content: &deliveries {application/json: {schema: {$ref: "#/components/schemas/Deliveries"}}}}
        default: *problem
  /v1/deliveries:
    get:
      operationId: listDeliveries
      summary: What became of each event at each webhook, newest first
      parameters:
        - *limit
        - *cursor
        - *webhook
        - {name: event_id, in: query, schema: {type: string}}
        - {name: state, in: query, schema: &deliveryState {enum: [pending, delivered, failed, superseded]}}
      responses:
        "200": {description: A page, content: *deliveries}
        default: *problem
  /v1/webhooks/{id}/test:
    parameters: [*id]
    post:
      operationId: testWebhook
      summary: Send one signed webhook.test event, or a notice's test message, and wait for the answer
      responses:
        "200": {description: How it went, content: {application/json: {schema: {$ref: "#/components/schemas/TestResult"}}}}
        default: *problem

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: The read token is good for the GET routes alone}
  responses:
    Problem:
      description: An RFC 9457 problem document
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
  schemas:
    Problem:
      type: object
      required: [type, title, status, detail]
      properties: {type: &text {type: string}, title: *text, status: &count {type: integer, minimum: 0}, detail: *text, role: &role {enum: [leader, standby]}}
    Probe:
      type: object
      required: [status]
      properties: {status: *text, role: *role}
    Status:
      type: object
      required: [version, network, role, synced, height, tip_hash, peers, problems]
      properties:
        version: *text
        network: &network {enum: [mainnet, testnet3, testnet4, signet, regtest]}
        role: *role
        synced: &flag {type: boolean}
        read_only: {type: boolean, description: Whether the request had the read token}
        height: *count
        tip_hash: &hash {type: string, pattern: "^[0-9a-f]{64}$"}
        peers:
          type: array
          items:
            type: object
            required: [address, connected, software, height]
            properties:
              address: *text
              connected: *flag
              software: &maybeText {type: [string, "null"]}
              height: &maybeCount {type: [integer, "null"]}
        problems: &texts {type: array, items: *text}
    Risk:
      type: object
      required: [risk, confirmations, attacker_share, elapsed_seconds, block_interval_seconds, model]
      properties:
        risk: &ratio {type: number, minimum: 0, maximum: 1}
        confirmations: *count
        attacker_share: *ratio
        elapsed_seconds: {type: [number, "null"]}
        block_interval_seconds: &seconds {type: number, minimum: 0}
        model: *model
        attacker_hash_rate: *hashRate
        head_start: &blocks {type: number, minimum: 0, description: "The attacker's mean lead in blocks, when the clock starts"}
    History:
      type: object
      required: [hash, height, before]
      properties:
        hash: *hash
        height: *count
        before: {type: string, description: "The intervals that lead up to it, as /v1/risk takes them"}
    PaymentState: {enum: [seen, confirming, safe, final, replaced, double_spent, dropped]}
    Payment:
      type: object
      required:
        [id, txid, vout, address, amount_sats, watch_id, invoice_id, historical, metadata, state, confirmations, first_seen_at,
         safe_at, blocks, clock, elapsed_seconds, policy, threshold, risk, risks, forecast, replaced_by, conflict_txid]
      properties:
        id: *text
        txid: *hash
        vout: *count
        address: *text
        amount_sats: &sats {type: integer, format: int64, minimum: 0}
        watch_id: *maybeText
        invoice_id: *maybeText
        address_id: {type: [string, "null"], description: The deposit address that it pays. The metadata is then that address's}
        historical: *flag
        change: {type: boolean, description: "It only returns money to the address that its transaction spends from, and is in no invoice or sum"}
        own: {type: boolean, description: "Its transaction spends a known payment, so the merchant sent it. It pays no invoice"}
        late: {type: boolean, description: Whether any of it came after its invoice had expired}
        metadata: &metadata {type: object, additionalProperties: true, description: "Yours. Up to 4,096 bytes"}
        state: {$ref: "#/components/schemas/PaymentState"}
        confirmations: *count
        blocks_passed: {type: integer, minimum: 0, description: "The blocks that came without it after its first sight. From 6 on, an unconfirmed payment is stuck and has no forecast"}
        first_seen_at: &time {type: string, format: date-time}
        safe_at: &maybeTime {type: [string, "null"], format: date-time}
        blocks:
          type: array
          maxItems: 100
          items:
            type: object
            required: [height, hash, arrived_at]
            properties: {height: *count, hash: *hash, arrived_at: *maybeTime}
        clock:
          type: [object, "null"]
          required: [started_at, estimated]
          properties: {started_at: *time, estimated: *flag}
        elapsed_seconds: *seconds
        policy: *text
        threshold: *ratio
        risk: *ratio
        risks:
          type: array
          items:
            type: object
            required: [attacker_share, risk]
            properties: {attacker_share: *ratio, risk: *ratio}
        head_start: *blocks
        assumptions:
          type: [object, "null"]
          description: With confirmations and elapsed_seconds, all that its risk comes from. Null unless it is in a block
          required: [model, attacker_share, attacker_hash_rate, block_interval_seconds, history]
          properties:
            model: *model
            attacker_share: *ratio
            attacker_hash_rate: *hashRate
            block_interval_seconds: *seconds
            history: {type: [string, "null"], description: "Under the history model, the path of the intervals before its clock"}
        rival:
          type: [object, "null"]
          description: The last block of a known branch without the payment, if that is what a risk comes from
          required: [hash, height, blocks_behind, elapsed_seconds]
          properties: {hash: *hash, height: *count, blocks_behind: *count, elapsed_seconds: *seconds}
        waiting_for:
          enum: [null, block, sync, confirmations, risk, rival, deterrence]
          description: The first condition that keeps it from being safe. Null if it is not waiting
        forecast: &forecast
          type: [object, "null"]
          description: The remaining wait. Null unless it is waiting for blocks, and likely to be safe within 30 days
          required: [median_seconds, p90_seconds]
          properties: {median_seconds: *count, p90_seconds: *count}
        replaced_by: *maybeText
        conflict_txid: *maybeText
        attacker_share: {type: number, description: In a payment.cleared event alone}
        restated: &restated {type: boolean, description: "Only in an event that says how things stand after a restore"}
    Overview:
      type: object
      required: [now, pending, pending_sats, more, in_flight, events, head_starts, warnings]
      properties:
        now: *time
        pending: *count
        pending_sats: *sats
        attention: {type: integer, description: How many invoices wait for a person's decision}
        store_refusals:
          type: array
          description: The requests of shop plugins that this instance has refused in the last day, by kind and newest first
          items:
            type: object
            properties: {store_id: *maybeText, request: *maybeText, status: {type: integer}, reason: {type: string}, count: *count, last_at: *time}
        failing_deliveries:
          type: array
          description: Each recipient whose deliveries are failing, or were given up in the last week
          items: {$ref: "#/components/schemas/Undelivered"}
        currency: {type: [string, "null"], description: "The currency that the shop prices in, if that is known"}
        more: {type: boolean, description: Whether more payments are in flight than are listed}
        head_starts:
          type: array
          description: The mean lead at the tip of an attacker who mines in secret
          items: {type: object, required: [attacker_share, mean_blocks], properties: {attacker_share: *ratio, mean_blocks: *blocks}}
        exposure:
          type: object
          description: What a reorganisation of each depth could take back, and the stake at which it would pay this attacker
          required: [attacker_share, depths]
          properties:
            attacker_share: *ratio
            depths:
              type: array
              items: {type: object, required: [depth, released_sats, break_even_sats], properties: {depth: *count, released_sats: *sats, break_even_sats: *sats}}
        warnings:
          type: array
          description: Those of the 20 oldest watches whose wallets may not show their payments, and those of the plugins' stores
          items: {type: object, required: [watch_id, text], properties: {watch_id: *text, text: *text}}
        in_flight:
          type: array
          description: Those not yet safe, then the safe ones, each newest first
          items:
            type: object
            required: [payment, curve]
            properties:
              payment: {$ref: "#/components/schemas/Payment"}
              curve:
                type: array
                description: Its risk from first sight until now, or until 100 confirmations. A block has two points
                items:
                  type: object
                  required: [at, confirmations, risk]
                  properties: {at: *time, confirmations: *count, risk: *ratio}
        events:
          type: array
          description: The newest 20, without payment.confirmed, payment.cleared and payment.final
          items: {$ref: "#/components/schemas/Event"}
    NewWatch:
      type: object
      description: With either an address or a descriptor
      additionalProperties: false
      properties:
        id: *text
        address: *text
        descriptor:
          description: "Or whatever the wallet exports, as text or as its JSON"
          oneOf: [{type: string}, {type: object, additionalProperties: true}, {type: array, items: {}}]
        first_address: {type: string, description: "Any of the first 100 receive addresses, as the wallet shows it"}
        policy: *text
        min_amount_sats: *sats
        gap_limit: {type: integer, minimum: 1, maximum: 100000, default: 1000}
        next_index: {type: integer, minimum: 0, maximum: 1000000, description: "By default as the export says, or 0"}
        since_height: *count
        underpay_tolerance: &askedTolerance {type: [string, number], description: "The share of an invoice that may be missing, such as 1% or 0.01; up to 10%"}
        metadata: *metadata
    NewRescan:
      type: object
      required: [from_height]
      additionalProperties: false
      properties: {from_height: *count, notify: {type: boolean, default: false}}
    Watch:
      type: object
      required:
        [id, address, descriptor, script_type, first_address, policy, min_amount_sats, gap_limit, next_index, since_height,
         source, metadata, rescan, warnings]
      properties:
        id: *text
        address: *maybeText
        descriptor: *maybeText
        script_type: {enum: [p2pkh, p2sh, p2wpkh, p2wsh, p2tr, p2sh-p2wpkh, p2sh-p2wsh]}
        first_address: *text
        policy: *text
        min_amount_sats: *sats
        gap_limit: *maybeCount
        next_index: {type: [integer, "null"], description: It moves as addresses are paid or issued}
        since_height: *maybeCount
        underpay_tolerance: *ratio
        source: {enum: [config, api]}
        metadata: *metadata
        rescan:
          type: [object, "null"]
          required: [from_height, next_height, notify]
          properties: {from_height: *count, next_height: *count, notify: *flag}
        warnings: *texts
    NewAddress:
      type: object
      required: [id, watch_id]
      additionalProperties: false
      properties:
        id: *text
        watch_id: *text
        policy: {type: string, description: "Without it, the address follows the policy of its watch"}
        metadata: *metadata
    Address:
      type: object
      required: [id, address, watch_id, index, policy, created_at, metadata]
      properties:
        id: *text
        address: *text
        watch_id: *text
        index: {type: integer, minimum: 0, description: Its place in the watch's descriptor}
        policy: *text
        created_at: *time
        metadata: *metadata
        warnings: {type: array, items: *text, description: Only in the reply to a POST}
    InvoiceState: {enum: [open, processing, paid, expired]}
    NewInvoice:
      type: object
      description: With either an address or a watch_id, and either amount_sats or an amount with its currency
      additionalProperties: false
      properties:
        id: *text
        amount_sats: *sats
        amount: &decimal {type: string, pattern: "^[0-9]+(\\.[0-9]+)?$"}
        currency: {type: string, description: "Such as EUR, or BTC or SATS"}
        underpay_tolerance: *askedTolerance
        description: {type: string, maxLength: 500, description: For the customer to read}
        return_url: {type: string, maxLength: 2000, description: "Where the checkout leads once the customer has paid; http or https"}
        cancel_url: {type: string, maxLength: 2000, description: Where it leads if they have not}
        order_id: {type: string, maxLength: 500, description: "The order's number, for the receipt, the export and notices"}
        address: *text
        watch_id: *text
        expires_in: {type: [string, number], default: 1h, description: "Such as 15m, or a number of seconds"}
        confirm_within: {type: [string, number], description: "Money that is mined longer than this after the expiry is late. Such as 2h, or a number of seconds"}
        policy: *text
        metadata: *metadata
    NewResolution:
      type: object
      additionalProperties: false
      properties: {note: {type: string, maxLength: 1000}, attention: *cause}
    Invoice:
      type: object
      required:
        [id, address, uri, amount_sats, seen_sats, safe_sats, state, late, created_at, expires_at, watch_id, policy, payments, metadata]
      properties:
        id: *text
        address: *text
        uri: *text
        amount_sats: *sats
        seen_sats: *sats
        safe_sats: *sats
        state: {$ref: "#/components/schemas/InvoiceState"}
        late: *flag
        created_at: *time
        expires_at: *time
        confirm_within: {type: [number, "null"], description: In seconds}
        watch_id: *maybeText
        policy: *text
        store_id: {type: [string, "null"], description: That of the shop plugin that made it}
        cancelled: {type: boolean, description: Whether the shop has cancelled it. Its state still follows its money}
        overdue: {type: boolean, description: "Whether it was processing in time, and can no longer be paid in time"}
        revoked: {type: boolean, description: "Whether it was paid, and no longer is"}
        attention: {enum: [null, revoked, late, underpaid, overpaid, own_money, stuck], description: Why it waits for a person's decision}
        resolution:
          type: [object, "null"]
          description: The last time that a person cleared its attention
          required: [note, at, safe_sats]
          properties: {note: *maybeText, at: *time, safe_sats: *sats}
        causes: {type: array, items: *cause, description: "Every cause of attention that applies, resolved or not"}
        own_sats: {type: integer, description: "The merchant's own money that has reached its address, which does not pay it"}
        order_id: *maybeText
        cancel_url: *maybeText
        due_sats: *sats
        underpay_tolerance: *ratio
        amount: *decimal
        currency: {type: string, description: SATS if it asked for amount_sats}
        description: *maybeText
        return_url: *maybeText
        checkout_url: {type: [string, "null"], description: Null unless the checkout is configured}
        price:
          type: [object, "null"]
          description: That of one bitcoin, which its amount_sats come from
          required: [rate, sources, at]
          properties: {rate: *decimal, sources: *texts, at: *time}
        forecast: *forecast
        payments: {type: array, items: *text, maxItems: 100, description: "Their ids, oldest first, lost ones too. Of over 100, those that count come first, largest first"}
        payment_count: {type: integer, description: "How many payments it has, listed or not"}
        deferred_sats: {type: integer, description: The part of seen_sats that is mined dust and not yet payments}
        restated: *restated
        metadata: *metadata
        warnings: {type: array, items: *text, description: Why the wallet may not show its money}
    Node:
      type: object
      required: [network, height, tip_hash, problems]
      properties: {network: *network, height: *count, tip_hash: *hash, problems: *texts, reason: {enum: [disconnected, out_of_sync, no_blocks]}}
    Branch:
      type: object
      description: Of node.diverged, and with the required fields alone of node.rejoined
      required: [network, height, tip_hash]
      properties:
        network: *network
        height: *count
        tip_hash: *hash
        peer: *text
        fork_height: *count
        branch_height: *count
        branch_tip_hash: *hash
        summary: *text
        payment_count: *count
        payment_ids: {type: array, items: *text, maxItems: 100}
    Rollback:
      type: object
      required: [cause]
      properties: {cause: *text}
    Undelivered:
      type: object
      required: [webhook_id, count, last_outcome]
      properties: {webhook_id: *text, count: *count, last_outcome: *text}
    GapLimit:
      type: object
      required: [watch_id, gap_limit]
      properties: {watch_id: *text, gap_limit: *count}
    Event:
      type: object
      required: [id, sequence, type, timestamp, data]
      properties:
        id: *text
        sequence: &sequence {type: integer, format: int64, minimum: 1}
        type: &eventType
          enum:
            [payment.seen, payment.confirmed, payment.cleared, payment.safe, payment.final, payment.reorged, payment.revoked,
             payment.replaced, payment.double_spent, payment.dropped, invoice.processing, invoice.paid, invoice.expired,
             invoice.revoked, invoice.reopened, invoice.cancelled, invoice.attention, invoice.overdue, invoice.timely, node.lost, node.restored,
             node.diverged, node.rejoined, database.rolled_back,
             delivery.stalled, delivery.failed, watch.gap_limit]
        timestamp: *time
        superseded_by: {type: string, description: "On good news that was taken back, the id of the event that did so"}
        data:
          anyOf:
            - {$ref: "#/components/schemas/Payment"}
            - {$ref: "#/components/schemas/Invoice"}
            - {$ref: "#/components/schemas/Node"}
            - {$ref: "#/components/schemas/Branch"}
            - {$ref: "#/components/schemas/Rollback"}
            - {$ref: "#/components/schemas/Undelivered"}
            - {$ref: "#/components/schemas/GapLimit"}
    Delivery:
      type: object
      required: [webhook_id, event_id, sequence, type, state, attempts, last_outcome, next_attempt_at]
      properties:
        webhook_id: *text
        event_id: *text
        sequence: *sequence
        type: *eventType
        state: *deliveryState
        attempts: *count
        last_outcome: *maybeText
        next_attempt_at: *maybeTime
    TestResult:
      type: object
      required: [delivered, outcome]
      properties: {delivered: *flag, outcome: *text}
    Payments: {type: object, required: &page [items, next], properties: {next: *maybeText, items: {type: array, items: {$ref: "#/components/schemas/Payment"}}}}
    Watches: {type: object, required: *page, properties: {next: *maybeText, items: {type: array, items: {$ref: "#/components/schemas/Watch"}}}}
    Addresses: {type: object, required: *page, properties: {next: *maybeText, items: {type: array, items: {$ref: "#/components/schemas/Address"}}}}
    Invoices: {type: object, required: *page, properties: {next: *maybeText, items: {type: array, items: {$ref: "#/components/schemas/Invoice"}}}}
    Events: {type: object, required: *page, properties: {next: *maybeText, items: {type: array, items: {$ref: "#/components/schemas/Event"}}}}
    Deliveries: {type: object, required: *page, properties: {next: *maybeText, items: {type: array, items: {$ref: "#/components/schemas/Delivery"}}}}

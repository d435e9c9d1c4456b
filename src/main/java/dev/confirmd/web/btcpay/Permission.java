package dev.confirmd.web.btcpay;

import java.util.List;

/** What a store's key may do, by BTCPay's names. */
public enum Permission {
  VIEW_INVOICES("canviewinvoices"),
  CREATE_INVOICE("cancreateinvoice"),
  MODIFY_INVOICES("canmodifyinvoices"),
  VIEW_SETTINGS("canviewstoresettings"),
  MODIFY_WEBHOOKS("webhooks.canmodifywebhooks"),
  MODIFY_SETTINGS("canmodifystoresettings"),
  /** Opens nothing, since confirmd cannot refund. Odoo's plugin wants to see it. */
  REFUND("cancreatenonapprovedpullpayments");

  /** The permissions that WooCommerce's plugin needs. It refuses a key that has more. */
  public static final List<Permission> OF_WOOCOMMERCE =
      List.of(VIEW_INVOICES, CREATE_INVOICE, MODIFY_INVOICES, VIEW_SETTINGS, MODIFY_WEBHOOKS);

  private final String name;

  Permission(String name) {
    this.name = name;
  }

  public String id() {
    return "btcpay.store." + name;
  }

  boolean includes(Permission other) {
    return this == other
        || this == MODIFY_SETTINGS
        || (other == VIEW_INVOICES && (this == MODIFY_INVOICES || this == VIEW_SETTINGS))
        || (other == CREATE_INVOICE && this == MODIFY_INVOICES);
  }
}

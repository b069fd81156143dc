<?xml version="1.0" encoding="UTF-8"?>
<persistence xmlns="https://jakarta.ee/xml/ns/persistence" version="3.0">
  <persistence-unit name="debit">
    <jta-data-source>jdbc/debit</jta-data-source>
    <shared-cache-mode>NONE</shared-cache-mode>
  </persistence-unit>
  <persistence-unit name="credit">
    <jta-data-source>jdbc/credit</jta-data-source>
    <shared-cache-mode>NONE</shared-cache-mode>
  </persistence-unit>
  <persistence-unit name="xaDebit">
    <jta-data-source>jdbc/xaDebit</jta-data-source>
    <shared-cache-mode>NONE</shared-cache-mode>
  </persistence-unit>
  <persistence-unit name="xaCredit">
    <jta-data-source>jdbc/xaCredit</jta-data-source>
    <shared-cache-mode>NONE</shared-cache-mode>
  </persistence-unit>
</persistence>

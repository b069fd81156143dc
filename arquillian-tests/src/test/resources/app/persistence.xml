<?xml version="1.0" encoding="UTF-8"?>
<persistence xmlns="https://jakarta.ee/xml/ns/persistence" version="3.0">
  <persistence-unit name="account">
    <jta-data-source>jdbc/account</jta-data-source>
    <class>io.afterimage.arquillian.app.Item</class>
    <class>io.afterimage.arquillian.app.Note</class>
    <exclude-unlisted-classes>true</exclude-unlisted-classes>
    <shared-cache-mode>ALL</shared-cache-mode>
  </persistence-unit>
  <persistence-unit name="stock">
    <jta-data-source>jdbc/stock</jta-data-source>
    <class>io.afterimage.arquillian.app.Item</class>
    <class>io.afterimage.arquillian.app.Note</class>
    <exclude-unlisted-classes>true</exclude-unlisted-classes>
    <shared-cache-mode>ALL</shared-cache-mode>
  </persistence-unit>
</persistence>

<?xml version="1.0" encoding="UTF-8"?>
<persistence xmlns="https://jakarta.ee/xml/ns/persistence" version="3.0">
  <persistence-unit name="account">
    <jta-data-source>jdbc/account</jta-data-source>
    <class>io.afterimage.arquillian.mappings.Counted</class>
    <class>io.afterimage.arquillian.mappings.Customer</class>
    <class>io.afterimage.arquillian.mappings.Product</class>
    <class>io.afterimage.arquillian.mappings.Book</class>
    <class>io.afterimage.arquillian.mappings.Line</class>
    <class>io.afterimage.arquillian.mappings.Shelf</class>
    <class>io.afterimage.arquillian.mappings.Spot</class>
    <exclude-unlisted-classes>true</exclude-unlisted-classes>
    <shared-cache-mode>ALL</shared-cache-mode>
    <properties>
      <property name="eclipselink.jdbc.batch-writing" value="JDBC"/>
      <property name="hibernate.jdbc.batch_size" value="20"/>
      <property name="hibernate.order_inserts" value="true"/>
      <property name="hibernate.cache.use_query_cache" value="true"/>
      <property name="hibernate.collectioncache.io.afterimage.arquillian.mappings.Customer.wishes" value="read-write"/>
      <property name="hibernate.collectioncache.io.afterimage.arquillian.mappings.Customer.phones" value="read-write"/>
    </properties>
  </persistence-unit>
  <persistence-unit name="stock">
    <jta-data-source>jdbc/stock</jta-data-source>
    <class>io.afterimage.arquillian.mappings.Counted</class>
    <class>io.afterimage.arquillian.mappings.Customer</class>
    <class>io.afterimage.arquillian.mappings.Product</class>
    <class>io.afterimage.arquillian.mappings.Book</class>
    <class>io.afterimage.arquillian.mappings.Line</class>
    <class>io.afterimage.arquillian.mappings.Shelf</class>
    <class>io.afterimage.arquillian.mappings.Spot</class>
    <exclude-unlisted-classes>true</exclude-unlisted-classes>
    <shared-cache-mode>ALL</shared-cache-mode>
    <properties>
      <property name="eclipselink.jdbc.batch-writing" value="JDBC"/>
      <property name="hibernate.jdbc.batch_size" value="20"/>
      <property name="hibernate.order_inserts" value="true"/>
      <property name="hibernate.cache.use_query_cache" value="true"/>
      <property name="hibernate.collectioncache.io.afterimage.arquillian.mappings.Customer.wishes" value="read-write"/>
      <property name="hibernate.collectioncache.io.afterimage.arquillian.mappings.Customer.phones" value="read-write"/>
    </properties>
  </persistence-unit>
  <persistence-unit name="foreign">
    <jta-data-source>jdbc/existing-jta</jta-data-source>
    <class>io.afterimage.arquillian.app.Item</class>
    <class>io.afterimage.arquillian.app.Note</class>
    <exclude-unlisted-classes>true</exclude-unlisted-classes>
  </persistence-unit>
</persistence>

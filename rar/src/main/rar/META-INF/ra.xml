<?xml version="1.0" encoding="UTF-8"?>
<connector xmlns="https://jakarta.ee/xml/ns/jakartaee" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
           xsi:schemaLocation="https://jakarta.ee/xml/ns/jakartaee https://jakarta.ee/xml/ns/jakartaee/connector_2_1.xsd"
           version="2.1" metadata-complete="true">
  <module-name>afterimage</module-name>
  <display-name>Afterimage</display-name>
  <vendor-name>Afterimage</vendor-name>
  <eis-type>JDBC</eis-type>
  <resourceadapter-version>1.0</resourceadapter-version>
  <resourceadapter>
    <resourceadapter-class>io.afterimage.rar.AfterimageResourceAdapter</resourceadapter-class>
    <outbound-resourceadapter>
      <connection-definition>
        <managedconnectionfactory-class>io.afterimage.rar.AfterimageConnectionFactory</managedconnectionfactory-class>
        <config-property>
          <description>The database's name in global transactions; the same in every server that uses it.</description>
          <config-property-name>resourceName</config-property-name>
          <config-property-type>java.lang.String</config-property-type>
        </config-property>
        <config-property>
          <description>The JDBC URL.</description>
          <config-property-name>url</config-property-name>
          <config-property-type>java.lang.String</config-property-type>
        </config-property>
        <config-property>
          <description>The database user for undo, and for applications that bring none.</description>
          <config-property-name>user</config-property-name>
          <config-property-type>java.lang.String</config-property-type>
        </config-property>
        <config-property>
          <description>That user's password.</description>
          <config-property-name>password</config-property-name>
          <config-property-type>java.lang.String</config-property-type>
          <config-property-confidential>true</config-property-confidential>
        </config-property>
        <config-property>
          <description>The java.sql.Driver, if it does not declare itself as a service.</description>
          <config-property-name>driverClassName</config-property-name>
          <config-property-type>java.lang.String</config-property-type>
        </config-property>
        <config-property>
          <description>The driver's XADataSource, for two-phase commit outside global transactions.</description>
          <config-property-name>xaDataSourceClassName</config-property-name>
          <config-property-type>java.lang.String</config-property-type>
        </config-property>
        <config-property>
          <description>A data source to wrap instead of a URL. It must not take part in JTA itself.</description>
          <config-property-name>dataSourceJndiName</config-property-name>
          <config-property-type>java.lang.String</config-property-type>
        </config-property>
        <config-property>
          <description>False keeps the connections out of JTA transactions.</description>
          <config-property-name>transactional</config-property-name>
          <config-property-type>java.lang.Boolean</config-property-type>
          <config-property-value>true</config-property-value>
        </config-property>
        <connectionfactory-interface>javax.sql.DataSource</connectionfactory-interface>
        <connectionfactory-impl-class>io.afterimage.rar.internal.AdapterDataSource</connectionfactory-impl-class>
        <connection-interface>java.sql.Connection</connection-interface>
        <connection-impl-class>io.afterimage.rar.internal.HandleConnection</connection-impl-class>
      </connection-definition>
      <transaction-support>XATransaction</transaction-support>
      <authentication-mechanism>
        <authentication-mechanism-type>BasicPassword</authentication-mechanism-type>
        <credential-interface>jakarta.resource.spi.security.PasswordCredential</credential-interface>
      </authentication-mechanism>
      <reauthentication-support>false</reauthentication-support>
    </outbound-resourceadapter>
  </resourceadapter>
</connector>

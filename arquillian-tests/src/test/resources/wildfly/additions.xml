<?xml version="1.0" encoding="UTF-8"?>
<!-- What the tests add to standalone-full.xml. The site.* properties come from the tests. -->
<additions>
  <!-- after <subsystem xmlns="urn:jboss:domain:ee:6.0"> -->
  <global-modules>
    <module name="io.afterimage" services="true" annotations="true"/>
  </global-modules>

  <!-- instead of <subsystem xmlns="urn:jboss:domain:resource-adapters:7.1"/> -->
  <subsystem xmlns="urn:jboss:domain:resource-adapters:7.1">
    <resource-adapters>
      <resource-adapter id="afterimage">
        <archive>afterimage.rar</archive>
        <transaction-support>XATransaction</transaction-support>
        <connection-definitions>
          <connection-definition class-name="io.afterimage.rar.AfterimageConnectionFactory" jndi-name="java:/jdbc/stock" pool-name="stock" tracking="false">
            <config-property name="resourceName">stock</config-property>
            <config-property name="url">${site.stock.url}</config-property>
            <config-property name="user">${site.stock.user}</config-property>
            <recovery no-recovery="true"/>
          </connection-definition>
          <connection-definition class-name="io.afterimage.rar.AfterimageConnectionFactory" jndi-name="java:/jdbc/account" pool-name="account" tracking="false">
            <config-property name="resourceName">account</config-property>
            <config-property name="url">${site.account.url}</config-property>
            <config-property name="user">${site.account.user}</config-property>
            <recovery no-recovery="true"/>
          </connection-definition>
          <connection-definition class-name="io.afterimage.rar.AfterimageConnectionFactory" jndi-name="java:/jdbc/account-single" pool-name="account-single" tracking="false">
            <config-property name="resourceName">account</config-property>
            <config-property name="url">${site.account.url}</config-property>
            <config-property name="user">${site.account.user}</config-property>
            <xa-pool><max-pool-size>1</max-pool-size></xa-pool>
            <recovery no-recovery="true"/>
          </connection-definition>
          <connection-definition class-name="io.afterimage.rar.AfterimageConnectionFactory" jndi-name="java:/jdbc/account-apart" pool-name="account-apart" tracking="false">
            <config-property name="resourceName">account</config-property>
            <config-property name="url">${site.account.url}</config-property>
            <config-property name="user">${site.account.user}</config-property>
            <config-property name="transactional">false</config-property>
            <recovery no-recovery="true"/>
          </connection-definition>
          <connection-definition class-name="io.afterimage.rar.AfterimageConnectionFactory" jndi-name="java:/jdbc/ledger" pool-name="ledger" tracking="false">
            <config-property name="resourceName">ledger</config-property>
            <config-property name="url">${site.ledger.url}</config-property>
            <config-property name="user">${site.ledger.user}</config-property>
            <config-property name="xaDataSourceClassName">io.afterimage.arquillian.driver.FaultyXaDataSource</config-property>
            <recovery no-recovery="true"/>
          </connection-definition>
          <connection-definition class-name="io.afterimage.rar.AfterimageConnectionFactory" jndi-name="java:/jdbc/guarded" pool-name="guarded" tracking="false">
            <config-property name="resourceName">guarded</config-property>
            <config-property name="url">${site.guarded.url}</config-property>
            <config-property name="user">${site.guarded.user}</config-property>
            <config-property name="xaDataSourceClassName">org.postgresql.xa.PGXADataSource</config-property>
            <recovery no-recovery="true"/>
          </connection-definition>
          <connection-definition class-name="io.afterimage.rar.AfterimageConnectionFactory" jndi-name="java:/jdbc/secured" pool-name="secured" tracking="false">
            <config-property name="resourceName">secured</config-property>
            <config-property name="url">${site.secured.url}</config-property>
            <security><elytron-enabled>true</elytron-enabled><authentication-context>clerk</authentication-context></security>
            <recovery no-recovery="true"/>
          </connection-definition>
          <connection-definition class-name="io.afterimage.rar.AfterimageConnectionFactory" jndi-name="java:/jdbc/stock-clerk" pool-name="stock-clerk" tracking="false">
            <config-property name="resourceName">stock</config-property>
            <config-property name="url">${site.stock.url}</config-property>
            <config-property name="user">clerk</config-property>
            <config-property name="password">secret</config-property>
            <recovery no-recovery="true"/>
          </connection-definition>
          <connection-definition class-name="io.afterimage.rar.AfterimageConnectionFactory" jndi-name="java:/jdbc/wrapped" pool-name="wrapped" tracking="false">
            <config-property name="resourceName">wrapped</config-property>
            <config-property name="dataSourceJndiName">java:/jdbc/existing</config-property>
            <recovery no-recovery="true"/>
          </connection-definition>
        </connection-definitions>
      </resource-adapter>
    </resource-adapters>
  </subsystem>

  <!-- after disallowed-providers="OracleUcrypto"> -->
  <authentication-client>
    <authentication-configuration name="clerk" authentication-name="clerk">
      <credential-reference clear-text="secret"/>
    </authentication-configuration>
    <authentication-context name="clerk">
      <match-rule authentication-configuration="clerk"/>
    </authentication-context>
  </authentication-client>

  <!-- after <datasources> -->
  <datasource jndi-name="java:/jdbc/existing" pool-name="existing" jta="false">
    <connection-url>${site.wrapped.url}</connection-url>
    <driver>postgresql</driver>
    <security user-name="${site.wrapped.user}"/>
  </datasource>
  <xa-datasource jndi-name="java:/jdbc/existing-jta" pool-name="existing-jta">
    <xa-datasource-property name="url">${site.wrapped.url}</xa-datasource-property>
    <xa-datasource-class>org.postgresql.xa.PGXADataSource</xa-datasource-class>
    <driver>postgresql</driver>
    <security user-name="${site.wrapped.user}"/>
    <recovery no-recovery="true"/>
  </xa-datasource>

  <!-- after <drivers> -->
  <driver name="postgresql" module="io.afterimage.drivers">
    <driver-class>org.postgresql.Driver</driver-class>
  </driver>

  <!-- after <jms-queue name="DLQ" entries="java:/jms/queue/DLQ"/> -->
  <jms-queue name="letters" entries="java:/jms/letters"/>
  <jms-queue name="jobs" entries="java:/jms/jobs"/>

  <!-- after entries="java:/JmsXA --> java:/jms/factory</additions>

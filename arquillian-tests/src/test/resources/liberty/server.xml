<?xml version="1.0" encoding="UTF-8"?>
<!-- The site.* variables come from the tests, which start the databases and the coordinator. -->
<server>
  <featureManager>
    <feature>enterpriseBeansLite-4.0</feature>
    <feature>persistence-3.1</feature>
    <feature>restfulWS-3.1</feature>
    <feature>mpRestClient-4.0</feature>
    <feature>mdb-4.0</feature>
    <feature>messagingServer-3.0</feature>
    <feature>messagingClient-3.0</feature>
    <feature>mpHealth-4.0</feature>
    <feature>mpMetrics-5.1</feature>
    <feature>mpTelemetry-2.1</feature>
    <feature>localConnector-1.0</feature>
  </featureManager>

  <include location="${shared.config.dir}/afterimage.xml"/>

  <httpEndpoint id="defaultHttpEndpoint" host="127.0.0.1" httpPort="${site.http.port}" httpsPort="-1"/>
  <mpMetrics authentication="false"/>
  <monitor filter="none"/>
  <applicationMonitor pollingRate="100ms"/>
  <config monitorInterval="200ms"/>
  <transaction heuristicRetryInterval="1s"/>

  <variable name="afterimage.coordinator.addresses" value="${site.coordinator}"/>
  <variable name="afterimage.resource.guarded.always-lock" value="true"/>

  <connectionFactory jndiName="jdbc/stock">
    <properties.afterimage resourceName="stock" url="${site.stock.url}" user="${site.stock.user}"/>
  </connectionFactory>
  <connectionFactory jndiName="jdbc/account">
    <properties.afterimage resourceName="account" url="${site.account.url}" user="${site.account.user}"/>
  </connectionFactory>
  <connectionFactory jndiName="jdbc/account-single">
    <connectionManager maxPoolSize="1"/>
    <properties.afterimage resourceName="account" url="${site.account.url}" user="${site.account.user}"/>
  </connectionFactory>
  <connectionFactory jndiName="jdbc/account-apart">
    <properties.afterimage resourceName="account" url="${site.account.url}" user="${site.account.user}" transactional="false"/>
  </connectionFactory>
  <connectionFactory jndiName="jdbc/ledger">
    <properties.afterimage resourceName="ledger" url="${site.ledger.url}" user="${site.ledger.user}"
                           xaDataSourceClassName="io.afterimage.arquillian.driver.FaultyXaDataSource"/>
  </connectionFactory>
  <connectionFactory jndiName="jdbc/guarded">
    <properties.afterimage resourceName="guarded" url="${site.guarded.url}" user="${site.guarded.user}"
                           xaDataSourceClassName="org.postgresql.xa.PGXADataSource"/>
  </connectionFactory>
  <connectionFactory jndiName="jdbc/archive">
    <properties.afterimage resourceName="archive" url="${site.archive.url}" user="${site.archive.user}"
                           xaDataSourceClassName="org.h2.jdbcx.JdbcDataSource"/>
  </connectionFactory>
  <connectionFactory jndiName="jdbc/billing">
    <properties.afterimage resourceName="billing" url="${site.billing.url}" user="${site.billing.user}"
                           xaDataSourceClassName="org.mariadb.jdbc.MariaDbDataSource"/>
  </connectionFactory>

  <authData id="clerk" user="clerk" password="{xor}LDo8LTor"/>
  <connectionFactory jndiName="jdbc/secured" containerAuthDataRef="clerk">
    <connectionManager enableContainerAuthForDirectLookups="true"/>
    <properties.afterimage resourceName="secured" url="${site.secured.url}"/>
  </connectionFactory>
  <connectionFactory jndiName="jdbc/stock-clerk">
    <properties.afterimage resourceName="stock" url="${site.stock.url}" user="clerk" password="{xor}LDo8LTor"/>
  </connectionFactory>

  <dataSource jndiName="jdbc/existing" transactional="false" type="javax.sql.DataSource">
    <jdbcDriver libraryRef="afterimageDrivers"/>
    <properties.postgresql URL="${site.wrapped.url}" user="${site.wrapped.user}"/>
  </dataSource>
  <dataSource jndiName="jdbc/existing-jta" type="javax.sql.XADataSource">
    <jdbcDriver libraryRef="afterimageDrivers"/>
    <properties.postgresql URL="${site.wrapped.url}" user="${site.wrapped.user}"/>
  </dataSource>
  <connectionFactory jndiName="jdbc/wrapped">
    <properties.afterimage resourceName="wrapped" dataSourceJndiName="jdbc/existing"/>
  </connectionFactory>

  <wasJmsEndpoint id="InboundJmsEndpoint" enabled="false" wasJmsPort="-1" wasJmsSSLPort="-1"/>
  <messagingEngine>
    <fileStore fileStoreSize="20"/>
    <queue id="letters"/>
    <queue id="jobs" maxRedeliveryCount="1"/>
  </messagingEngine>
  <jmsQueue jndiName="jms/letters">
    <properties.wasJms queueName="letters"/>
  </jmsQueue>
  <jmsQueue id="jobs" jndiName="jms/jobs">
    <properties.wasJms queueName="jobs"/>
  </jmsQueue>
  <jmsConnectionFactory jndiName="jms/factory">
    <properties.wasJms/>
  </jmsConnectionFactory>
  <jmsActivationSpec id="components/JobListener">
    <properties.wasJms destinationRef="jobs"/>
  </jmsActivationSpec>
</server>

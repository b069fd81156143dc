<?xml version="1.0" encoding="UTF-8"?>
<server description="Transfers through Afterimage and through XA">
  <featureManager>
    <feature>restfulWS-3.1</feature>
    <feature>enterpriseBeansLite-4.0</feature>
    <feature>persistence-3.1</feature>
  </featureManager>

  <include location="${shared.config.dir}/afterimage.xml"/>
  <connectionFactory jndiName="jdbc/debit">
    <properties.afterimage resourceName="debit" url="${bank1}" user="postgres"/>
  </connectionFactory>
  <connectionFactory jndiName="jdbc/credit">
    <properties.afterimage resourceName="credit" url="${bank2}" user="postgres"/>
  </connectionFactory>

  <dataSource jndiName="jdbc/xaDebit" type="javax.sql.XADataSource" isolationLevel="TRANSACTION_READ_COMMITTED">
    <jdbcDriver libraryRef="afterimageDrivers"/>
    <properties.postgresql URL="${bank3}" user="postgres"/>
  </dataSource>
  <dataSource jndiName="jdbc/xaCredit" type="javax.sql.XADataSource" isolationLevel="TRANSACTION_READ_COMMITTED">
    <jdbcDriver libraryRef="afterimageDrivers"/>
    <properties.postgresql URL="${bank4}" user="postgres"/>
  </dataSource>

  <!-- A thread for each caller from the start, so that the pool's growth is not what is measured. -->
  <executor coreThreads="32"/>
  <httpEndpoint id="defaultHttpEndpoint" host="127.0.0.1" httpPort="${bank.port}" httpsPort="-1">
    <httpOptions maxKeepAliveRequests="-1" persistTimeout="10m"/>
  </httpEndpoint>
  <webApplication location="bank.war" contextRoot="/"/>
</server>

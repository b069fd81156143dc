<?xml version="1.0" encoding="UTF-8"?>
<server description="The shop's stock service">
  <featureManager>
    <feature>restfulWS-3.1</feature>
    <feature>jsonb-3.0</feature>
    <feature>cdi-4.0</feature>
  </featureManager>

  <!-- Afterimage: one include, and one connection factory for each database. -->
  <include location="${shared.config.dir}/afterimage.xml"/>
  <connectionFactory jndiName="jdbc/stock">
    <properties.afterimage resourceName="stock" url="jdbc:h2:mem:stock;DB_CLOSE_DELAY=-1;DB_CLOSE_ON_EXIT=FALSE"/>
  </connectionFactory>

  <variable name="shop.stock.port" defaultValue="9082"/>
  <httpEndpoint id="defaultHttpEndpoint" host="127.0.0.1" httpPort="${shop.stock.port}" httpsPort="-1" onError="FAIL"/>
  <webApplication location="shop-stock.war" contextRoot="/"/>
</server>

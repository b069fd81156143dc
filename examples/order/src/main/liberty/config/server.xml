<?xml version="1.0" encoding="UTF-8"?>
<server description="The shop's order service">
  <featureManager>
    <feature>restfulWS-3.1</feature>
    <feature>jsonb-3.0</feature>
    <feature>enterpriseBeansLite-4.0</feature>
    <feature>persistence-3.1</feature>
    <feature>mpRestClient-3.0</feature>
  </featureManager>

  <!-- Afterimage: one include, and one connection factory for each database. -->
  <include location="${shared.config.dir}/afterimage.xml"/>
  <connectionFactory jndiName="jdbc/order">
    <properties.afterimage resourceName="order" url="jdbc:h2:mem:order;DB_CLOSE_DELAY=-1;DB_CLOSE_ON_EXIT=FALSE"/>
  </connectionFactory>

  <variable name="shop.order.port" defaultValue="9081"/>
  <httpEndpoint id="defaultHttpEndpoint" host="127.0.0.1" httpPort="${shop.order.port}" httpsPort="-1" onError="FAIL"/>
  <webApplication location="shop-order.war" contextRoot="/"/>

  <variable name="shop.stock.port" defaultValue="9082"/>
  <variable name="shop.account.port" defaultValue="9083"/>
  <variable name="stock/mp-rest/url" value="http://127.0.0.1:${shop.stock.port}"/>
  <variable name="account/mp-rest/url" value="http://127.0.0.1:${shop.account.port}"/>
</server>

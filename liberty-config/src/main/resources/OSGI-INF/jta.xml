<?xml version="1.0" encoding="UTF-8"?>
<scr:component xmlns:scr="http://www.osgi.org/xmlns/scr/v1.3.0" name="io.afterimage.jta" immediate="true">
  <implementation class="io.afterimage.liberty.internal.LibertyJta"/>
  <service>
    <provide interface="com.ibm.tx.jta.XAResourceFactory"/>
  </service>
</scr:component>

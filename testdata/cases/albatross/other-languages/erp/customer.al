// Business Central
codeunit 50100 "Customer Tools"
{
}

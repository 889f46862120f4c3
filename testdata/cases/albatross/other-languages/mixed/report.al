report 50101 Sales
{
}
